"""What a visitor is looking at, as a link and as results."""
