"""Censored life data: their containers, the definition of a life test, and its simulation."""
