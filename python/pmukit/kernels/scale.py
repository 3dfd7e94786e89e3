"""Costs as whole multiples of one unit, so that a bound can be rounded up to the next of them."""

import functools
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

_MOST_UNITS = 10**7  # beyond this, sums of costs would lose whole units to rounding
_TOLERANCE = 1e-9  # of the largest cost, where there is no common unit


@dataclass(frozen=True)
class CostScale:
    unit: Fraction
    whole: bool

    @property
    def step(self) -> float:
        """The least difference of cost that counts, in units."""
        return 1.0 if self.whole else _TOLERANCE

    def to_units(self, amounts: Any) -> Any:
        units = amounts / float(self.unit)
        return np.rint(units) if self.whole else units

    def to_amount(self, units: float) -> float:
        return float(Fraction(units) * self.unit) if math.isfinite(units) else units


@functools.lru_cache(maxsize=8)
def scale_of(amounts: frozenset[float]) -> CostScale:
    """The largest unit that divides the amounts as they are written in decimal."""
    largest = Fraction(max(amounts, default=0))
    if largest == 0:
        return CostScale(Fraction(1), whole=True)
    unit = Fraction(0)
    for amount in amounts - {0}:
        exact = Fraction(f"{amount:.14g}")
        common = math.gcd(unit.numerator * exact.denominator, exact.numerator * unit.denominator)
        unit = Fraction(common, unit.denominator * exact.denominator)
        if largest > unit * _MOST_UNITS:
            return CostScale(largest, whole=False)
    return CostScale(unit, whole=True)
