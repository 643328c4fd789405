"""Match a printed table's grid of text to the cells of a study."""
