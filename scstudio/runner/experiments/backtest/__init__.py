"""The back-test: plan on the earlier part of the sales history, and replay the rest."""
