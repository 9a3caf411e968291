"""A prevalence series for every leaf."""
