"""Which cells each of a study's tables and figures shows, and where."""
