"""A study's tables as CSV and LaTeX."""
