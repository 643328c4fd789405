"""Find a posterior's modes, and the mass that lies far from them."""
