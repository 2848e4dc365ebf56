"""Finds, installs and talks to the engine, which runs as a process of its own."""
