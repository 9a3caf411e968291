"""Several studies in one server, and the pages on which a user adds and changes them."""
