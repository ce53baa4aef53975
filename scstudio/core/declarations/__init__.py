"""What a plugin declares: models, policies and file formats."""
