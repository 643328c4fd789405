"""Estimation from censored data: the likelihood, its maximum, intervals and the posterior.

Nothing here is written for a particular distribution, censoring scheme or paper.
"""
