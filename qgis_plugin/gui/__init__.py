"""The dock panel, its pages and its dialogs."""
