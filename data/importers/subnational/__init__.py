"""Tables of prevalence by province or district."""
