"""The numerical core: the EPP simulators and their sampler. Arrays in, arrays out."""
