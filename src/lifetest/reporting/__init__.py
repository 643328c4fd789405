"""Show results to people: as tables, figures, HTML pages and text in a terminal."""
