"""The main window, its menus and its commands, which join the panels up."""
