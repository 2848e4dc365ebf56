"""Thin commands over `Study`. Each imports what is slow to load only when it runs."""
