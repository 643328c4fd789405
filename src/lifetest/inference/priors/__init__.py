"""Prior distributions: named families, formulas, elicitation and their generated code."""
