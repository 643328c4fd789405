"""The search for a maximum: starting values, Newton's method, constraints and final checks."""
