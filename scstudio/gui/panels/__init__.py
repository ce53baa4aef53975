"""The panels around the drawing. None knows of another."""
