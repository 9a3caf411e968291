"""The steps that build the bundled study."""
