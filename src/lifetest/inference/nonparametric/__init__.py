"""Estimates that assume no model, and the goodness of a fit measured against them."""
