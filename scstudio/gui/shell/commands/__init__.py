"""The window's actions, and the menus and the toolbar that offer them."""
