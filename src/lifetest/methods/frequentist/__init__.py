"""Maximum likelihood, minimum distance, and their confidence intervals."""
