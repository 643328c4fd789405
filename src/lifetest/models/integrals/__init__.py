"""Moments, entropies and other integrals of a distribution that have no closed form."""
