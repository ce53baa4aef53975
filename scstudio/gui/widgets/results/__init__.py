"""The widgets that show any result."""
