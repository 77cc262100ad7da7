"""How inner loops are compiled and cached."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba import njit

# No flag that reorders sums: a level surface must have a gradient of exactly zero.
_OPTIONS: Any = {
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "fastmath": {"contract", "arcp", "nsz"},
}
INLINE: Any = {**_OPTIONS, "forceinline": True, "no_cpython_wrapper": True}
# The only files whose functions a kernel may call, beside its own.
INLINED = ("compiled.py", "flow/numerics/dual.py", "flow/numerics/lanes.py")
_INLINED_SUM = zlib.crc32(b"".join((Path(__file__).parent / n).read_bytes() for n in INLINED))
_NEWEST_KNOWN = (0, 68)  # The last Numba on which `_load_quickly` has been tried.

inline: Any = njit(**INLINE)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function` when it is first called, and keep the machine code on disk.

    Numba files that code under the function's name and watches only the function's own file. So the
    name gets a checksum of everything else that is compiled into it: the inlined files and the
    module's numbers.
    """
    numbers = [item for item in function.__globals__.items() if isinstance(item[1], int | float)]
    function.__qualname__ += f"_{zlib.crc32(repr(numbers).encode(), _INLINED_SUM):08x}"
    try:
        compiled = njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # Numba found no folder that it may write to.
        return njit(nogil=True, **_OPTIONS)(function)
    if hasattr(compiled, "_cache") and numba.version_info.short <= _NEWEST_KNOWN:
        _load_quickly(compiled._cache)
    return compiled


def _load_quickly(cache: Any) -> None:
    """Load without setting up the compiler, which takes as long as a solve. It only saves time."""
    usual = cache.load_overload

    def load_overload(signature: Any, context: Any) -> Any:
        try:
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return cache._load_overload(signature, context)
        except (ImportError, AttributeError, TypeError, OSError):
            return usual(signature, context)

    cache.load_overload = load_overload
