"""Summaries and convergence diagnostics of MCMC chains."""
