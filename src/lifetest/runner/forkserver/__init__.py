"""Start local jobs quickly, by forking a process that has the libraries loaded."""
