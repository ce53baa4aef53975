"""The `scstudio` command."""
