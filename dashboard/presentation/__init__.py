"""What the page and the exports both show: numbers as text, scales, layers and chart data."""
