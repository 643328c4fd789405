"""The analysis of one data set."""
