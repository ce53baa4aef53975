"""Plain typed data: studies, fields, networks, results and declarations. No Qt, no I/O, no plugin."""
