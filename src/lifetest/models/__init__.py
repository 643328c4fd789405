"""Lifetime distributions: from a formula to densities, derivatives, quantiles and quantities."""
