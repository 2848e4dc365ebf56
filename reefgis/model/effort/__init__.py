"""Where and when each sector fishes."""
