"""Reading a study out: descriptions, checks, exports, links and the report."""
