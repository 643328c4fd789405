"""Performance measures: what one is, their registry, and the standard ones.

`simulation/performance.py` applies them to the replicates, with their Monte Carlo errors.
"""
