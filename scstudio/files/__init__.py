"""Reads and writes studies, tables and results."""
