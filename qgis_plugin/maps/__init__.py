"""What the plugin puts on the map and on paper: layers, their styles and the print layout."""
