"""Results with other ART than the study's."""
