"""Dual numbers for compiled code: forward differentiation in up to sixteen directions at once.

A formula written with these functions and the four operators gives a value when it is fed floats,
and its exact derivatives too when it is fed duals. So the Jacobian always matches the residual.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from numba.extending import overload

from hkgis.compiled import INLINE, inline
from hkgis.flow.numerics.lanes import Lanes, minus, only, plus, splat, times

Number = Any  # A float or a Dual.


class Dual(NamedTuple):
    value: float
    slopes: Lanes


def _is_dual(numba_type: Any) -> bool:
    return getattr(numba_type, "instance_class", None) is Dual


@inline
def variable(value: float, direction: int) -> Dual:
    return Dual(value, only(splat(1.0), direction))


@inline
def _scaled(a: Dual, factor: float) -> Lanes:
    return times(a.slopes, splat(factor))


def _define(operation: Callable[..., Any], *forms: Callable[..., Any]) -> None:
    """Give an operator its forms for (dual, dual), (dual, float) and (float, dual)."""
    by_kind = dict(zip([(True, True), (True, False), (False, True)], forms, strict=True))
    overload(operation, jit_options=INLINE)(lambda a, b: by_kind.get((_is_dual(a), _is_dual(b))))


_define(
    operator.add,
    lambda a, b: Dual(a.value + b.value, plus(a.slopes, b.slopes)),
    lambda a, b: Dual(a.value + b, a.slopes),
    lambda a, b: Dual(a + b.value, b.slopes),
)
_define(
    operator.sub,
    lambda a, b: Dual(a.value - b.value, minus(a.slopes, b.slopes)),
    lambda a, b: Dual(a.value - b, a.slopes),
    lambda a, b: Dual(a - b.value, _scaled(b, -1.0)),
)
_define(
    operator.mul,
    lambda a, b: Dual(a.value * b.value, plus(_scaled(a, b.value), _scaled(b, a.value))),
    lambda a, b: Dual(a.value * b, _scaled(a, b)),
    lambda a, b: Dual(a * b.value, _scaled(b, a)),
)
_define(
    operator.truediv,
    lambda a, b: Dual(
        a.value / b.value,
        times(minus(a.slopes, _scaled(b, a.value / b.value)), splat(1.0 / b.value)),
    ),
    lambda a, b: Dual(a.value / b, _scaled(a, 1.0 / b)),
    lambda a, b: Dual(a / b.value, _scaled(b, -a / b.value / b.value)),
)


def value_of(a: Number) -> float:
    return a


def chain(a: Number, value: float, slope: float) -> Number:
    """The result of a function of `a` that has this value and this derivative."""
    return value


@overload(value_of, jit_options=INLINE, strict=False)
def _value_of(a: Any) -> Any:
    return (lambda a: a.value) if _is_dual(a) else (lambda a: a)


@overload(chain, jit_options=INLINE, strict=False)
def _chain(a: Any, value: Any, slope: Any) -> Any:
    if _is_dual(a):
        return lambda a, value, slope: Dual(value, _scaled(a, slope))
    return lambda a, value, slope: value


@inline
def sqrt(a: Number) -> Number:
    root = math.sqrt(value_of(a))
    return chain(a, root, 0.5 / root)


@inline
def inverse_cube_root(a: Number) -> Number:
    root = math.exp(math.log(value_of(a)) * (-1 / 3))
    return chain(a, root, root / (-3 * value_of(a)))


@inline
def positive_part(a: Number) -> Number:
    return chain(a, max(value_of(a), 0.0), 1.0 if value_of(a) > 0 else 0.0)


@inline
def held(a: Number, freedom: float) -> Number:
    """`a`, its derivatives scaled by `freedom`: 0 treats it as a constant."""
    return chain(a, value_of(a), freedom)
