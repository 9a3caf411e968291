"""Files to take away: tables, figures and the one-page brief."""
