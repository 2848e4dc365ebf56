"""The use cases that tie the other packages together. `Study` is the Python API."""
