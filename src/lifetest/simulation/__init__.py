"""Random streams, stages and performance measures."""
