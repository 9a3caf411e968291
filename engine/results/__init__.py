"""A fitted study, as its readers see it."""
