"""Fit one distribution to a user's life test, through the driver that studies use."""
