"""Gaussian models over a country's areas and years, which prevalence and coverage share."""
