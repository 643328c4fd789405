"""The Bayes methods, and what they share."""
