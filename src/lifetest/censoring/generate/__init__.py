"""Draw the samples of a life test: its lifetimes, its removals and what is seen of them."""
