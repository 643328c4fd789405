"""Read a study folder: its files, the scenarios that they define, and its tables and figures."""
