"""The sample form and the life test."""
