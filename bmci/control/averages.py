"""What ``statistics`` gives, without the megabyte of modules that it imports."""

import math
from collections.abc import Collection


def mean(values: Collection[float]) -> float:
    return math.fsum(values) / len(values)


def median(values: Collection[float]) -> float:
    ranked = sorted(values)
    return (ranked[len(ranked) // 2] + ranked[(len(ranked) - 1) // 2]) / 2
