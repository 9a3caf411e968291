"""Spectrum files."""
