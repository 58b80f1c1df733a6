"""Kernels that do many runs at once, one per lane of the processor's vectors.

A kernel is written as ordinary Python over `Lanes`; running that Python writes LLVM code, which
compiles in a fraction of a second. So a kernel can be made to measure for one model and one job.
Only numbers and fixed opcodes can reach the code. Arithmetic is IEEE, with no fast-math, and a
lane's result does not depend on its neighbours or on the width.
"""
