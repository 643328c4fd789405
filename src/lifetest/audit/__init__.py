"""Published cells and their verdicts."""
