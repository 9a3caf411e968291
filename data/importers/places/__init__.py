"""The areas that outside files name, and the bundled ones that they are matched to."""
