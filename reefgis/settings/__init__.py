"""Validated settings with units. Nothing here reads or writes files."""
