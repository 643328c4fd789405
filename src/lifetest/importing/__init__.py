"""`lifetest import`: read a paper's printed table, and enter its numbers in published.csv."""
