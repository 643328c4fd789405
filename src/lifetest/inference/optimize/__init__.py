"""The search for a maximum: starting values, Newton's method and checks of the result."""
