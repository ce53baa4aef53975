"""Tables of stages and links, in and out."""
