"""Expand a study's factors into scenarios, and resolve the settings of each."""
