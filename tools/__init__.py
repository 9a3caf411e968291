"""Scripts for maintainers. Nothing here is installed."""
