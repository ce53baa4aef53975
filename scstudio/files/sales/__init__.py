"""Tables of quantities by date, such as sales, in whatever layout they come."""
