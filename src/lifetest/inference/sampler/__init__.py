"""The compiled sampler, and the compiled summaries of its chains."""
