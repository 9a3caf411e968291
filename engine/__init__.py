"""Study -> draws -> summaries; the disk cache; refits."""
