"""Users' vector files, tables and rasters, read into clean frames with a list of repairs."""
