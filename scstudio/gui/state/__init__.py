"""What the window knows: the document, its checks and its runs. Signals, and no widgets."""
