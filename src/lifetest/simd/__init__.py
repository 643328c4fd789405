"""Turn plain Python arithmetic into vector (SIMD) machine code, through LLVM.

A routine is *traced*: it is run once on `Value`s, which record its arithmetic as instructions. The
machine code then does that arithmetic on many numbers side by side, one in each *lane*.
"""
