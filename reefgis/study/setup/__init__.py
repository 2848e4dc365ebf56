"""Making a study, and bringing data into it."""
