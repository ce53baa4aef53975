"""Bills of materials, in whatever layout they come."""
