"""Drive a study's fit, country by country, on workers."""
