"""Follow people with HIV by sex and single year of age, given the infections that EPP found."""
