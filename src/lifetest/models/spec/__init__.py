"""A model as plain data: its formulas, support, lifetimes and quantities, with no SymPy."""
