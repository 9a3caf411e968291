"""A country fitted as one area, for the rates and the pattern by group that its leaves take."""
