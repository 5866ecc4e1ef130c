"""Whether the signal is a muscle's and may be acted on, and what to do when it is not."""

from bmci.control.quality.monitor import Monitor
from bmci.control.quality.problems import Problem, Quality, Trust, advice
from bmci.control.quality.verdict import Verdict, judge

__all__ = ["Monitor", "Problem", "Quality", "Trust", "Verdict", "advice", "judge"]
