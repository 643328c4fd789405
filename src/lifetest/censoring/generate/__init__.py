"""The parts of `life_test.simulate`: lifetimes, removals and what is seen."""
