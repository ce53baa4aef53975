"""Grids of cells, from text files, workbooks and Parquet files."""
