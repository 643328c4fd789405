"""Prior distributions: named families, formulas and their generated code."""
