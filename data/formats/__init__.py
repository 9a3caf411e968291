"""Bytes -> tables and shapes, before anything is known of a study."""
