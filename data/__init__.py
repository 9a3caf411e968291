"""Files -> a checked study; importers; the bundled study."""
