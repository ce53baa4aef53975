"""The Stages and Links tables."""
