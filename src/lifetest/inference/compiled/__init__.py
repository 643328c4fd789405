"""A model's likelihood, Newton's method and inverse hazard as SIMD code, one task in each lane."""
