"""The drawing, and editing it with the mouse."""
