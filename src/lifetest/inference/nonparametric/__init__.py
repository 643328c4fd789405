"""Nonparametric estimates of survival, and measures of a model's goodness of fit."""
