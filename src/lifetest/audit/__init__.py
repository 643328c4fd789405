"""Judge a paper: its printed numbers against ours and each other, its findings and its claims."""
