"""Naomi's inputs and outputs."""
