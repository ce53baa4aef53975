"""Draws a network or a declared view, on screen or into a picture."""
