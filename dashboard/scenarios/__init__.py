"""The Scenarios tab: what follows from rules over many areas, and where to add patients."""
