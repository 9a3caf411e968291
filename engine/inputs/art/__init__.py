"""ART for every leaf: as reported, or as residents' coverage."""
