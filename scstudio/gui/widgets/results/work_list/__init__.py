"""A work list: the table of recommendations, and the means to review them."""
