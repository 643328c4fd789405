"""Censoring schemes as a study writes them: named presets, removals and dropout."""
