"""Planning a life test: expected information and duration, optimal removals, and sample size."""
