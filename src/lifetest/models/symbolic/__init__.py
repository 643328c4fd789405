"""All the SymPy of a model: its derivatives, and the source code generated from them."""
