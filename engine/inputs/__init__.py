"""From observations to a complete series for every fitted area."""
