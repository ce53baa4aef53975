"""Finds plugins, and loads what they declare without letting one of them break the rest."""
