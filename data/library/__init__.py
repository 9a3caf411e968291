"""A user's own studies: recognising their files, making a study of them, and keeping it."""
