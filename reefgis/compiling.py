"""The one way that numba kernels are declared."""

from collections.abc import Callable
from typing import Any

import numba


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """`numba.njit` with the compiled code cached on disk and the GIL released."""
    decorate = numba.njit(**{"cache": True, "nogil": True, "error_model": "numpy", **options})
    return decorate if function is None else decorate(function)
