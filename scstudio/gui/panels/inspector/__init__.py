"""Editors generated from the declared fields."""
