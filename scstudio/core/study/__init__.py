"""A study as it is stored, and the operations on a whole one."""
