"""Decorators for the small functions that the kernels are made of.

A step is compiled into the kernel that calls it, with no entry point of its own, which keeps
compiling short. It may not allocate, and so needs no reference counting (`_nrt=False`).
"""

from numba.extending import register_jitable

step = register_jitable(forceinline=True, _nrt=False, error_model="numpy")
vector_step = register_jitable(forceinline=True, _nrt=False, error_model="numpy", fastmath=True)
