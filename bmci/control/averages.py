"""What ``statistics`` gives, without the half megabyte of modules that it imports."""

import math
from collections.abc import Iterable


def mean(values: Iterable[float]) -> float:
    listed = list(values)
    return math.fsum(listed) / len(listed)


def median(values: Iterable[float]) -> float:
    ranked = sorted(values)
    return (ranked[len(ranked) // 2] + ranked[(len(ranked) - 1) // 2]) / 2
