"""Read the tables of a document, in each format, as grids of text."""
