"""Bayes estimates and credible intervals from a posterior's moments or draws."""
