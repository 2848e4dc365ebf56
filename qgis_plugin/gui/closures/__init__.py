"""The ways to give a closure: draw it, take it from a layer, or name a file."""
