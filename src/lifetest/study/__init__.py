"""The study format, selectors and the plan of jobs. It must import quickly."""
