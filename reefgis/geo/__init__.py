"""Geometry to arrays: measures, overlay, distance, dispersal, movement and grounds."""
