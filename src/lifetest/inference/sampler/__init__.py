"""The parts of the compiled MCMC sampler: its log posterior, its steps and its summaries."""
