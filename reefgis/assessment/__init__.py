"""Methods that stand alone: export quota, movement fit and reserve transients."""
