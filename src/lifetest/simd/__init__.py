"""Turn plain Python arithmetic into vector machine code, through LLVM."""
