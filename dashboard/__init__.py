"""Results -> pages, charts and exported figures."""
