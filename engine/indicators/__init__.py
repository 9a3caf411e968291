"""Counts, the indicators made from them, and their summaries."""
