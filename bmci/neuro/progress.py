"""Progress bars, on standard error and only for jobs that prove long."""

import sys
from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

T = TypeVar("T")


def progress(steps: Iterable[T], job: str, shown: bool, total: int | None = None) -> Iterable[T]:
    """``steps``, with a bar once they have taken two seconds."""
    if not shown or sys.stderr is None:
        return steps
    every_s = 0.2 if sys.stderr.isatty() else 5
    return tqdm(steps, job, total, leave=False, delay=2, mininterval=every_s)
