"""Other layouts and places that data comes from."""
