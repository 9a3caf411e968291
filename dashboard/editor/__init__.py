"""The tab in which a district's ART is edited."""
