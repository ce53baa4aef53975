"""Runs models: in this process, or in worker processes that stay warm and can be killed."""
