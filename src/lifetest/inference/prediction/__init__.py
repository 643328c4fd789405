"""The distribution of the lifetimes that a test did not see."""
