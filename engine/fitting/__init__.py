"""Fit districts, simulate their draws, and calibrate them."""
