"""Results and networks, written for other people and programs."""
