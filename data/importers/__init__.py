"""Outside formats -> an ordinary study, with a report of what was used, assumed and left out."""
