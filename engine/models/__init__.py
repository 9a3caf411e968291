"""The epidemic models: arrays in, arrays out."""
