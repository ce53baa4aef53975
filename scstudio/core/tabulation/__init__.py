"""Filtering, labelling, sorting and totalling tables of stages, for the window and for exports alike."""
