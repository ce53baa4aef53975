"""Where stages stand on the drawing."""
