"""Results by sex and age: the cohort model's ratios, laid over the draws for ages 15-49."""
