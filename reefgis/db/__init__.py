"""The schema, its views, and what differs between GeoPackage and PostGIS."""
