"""A study: its schema and checks, and reading and writing its folder."""
