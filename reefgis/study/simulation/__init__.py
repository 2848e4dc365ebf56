"""Running scenarios, and keeping track of the stored runs."""
