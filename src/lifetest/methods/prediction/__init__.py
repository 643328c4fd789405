"""Methods that predict the lifetimes that a test did not see."""
