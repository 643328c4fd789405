"""Integrate a posterior by quadrature or importance sampling, and find infinite expectations."""
