"""Estimators. None of them knows a model or a censoring scheme."""
