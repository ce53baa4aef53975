"""Inputs: how one is declared, parsed and shown, and the catalog of them all."""
