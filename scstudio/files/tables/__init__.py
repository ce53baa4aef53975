"""Grids of cells, from text files and workbooks, and the network that they describe."""
