"""Estimates of movement and dispersal from field samples."""
