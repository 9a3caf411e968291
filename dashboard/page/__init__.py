"""The page's layout and panels: plain functions from results and a view to components."""
