"""The prior, the likelihood and the sampler of one area."""
