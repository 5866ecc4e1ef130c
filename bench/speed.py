"""Print the core's speed beside other libraries: ``python -m bench.speed``."""

import argparse
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from bench.speed_cases import BANDS, BANK_SOS, CASES, Case, error, noise, target
from bmci import dsp


def best_seconds(sides: list[Callable[[], Iterable[object]]], rounds: int) -> list[float]:
    """Each side's least CPU time. They take turns, so that a busy spell slows them alike."""
    best = [float("inf")] * len(sides)
    for _ in range(rounds):
        for index, side in enumerate(sides):
            start = time.process_time()
            deque(side(), maxlen=0)
            best[index] = min(best[index], time.process_time() - start)
    return best


def compare(case: Case, kernel: str | None, rounds: int) -> list[float]:
    return best_seconds([lambda: case.ours(kernel), case.theirs], rounds)


STAGES: dict[str, Callable[[], Callable[[np.ndarray], np.ndarray]]] = {
    "Resampler, 48 to 4 kHz": lambda: dsp.Resampler(48_000).process,
    "HumCanceller": lambda: dsp.HumCanceller(dsp.RATE_HZ).process,
    "BandPower, two bands": lambda: dsp.BandPower(dsp.RATE_HZ, BANDS).process,
    "FilterBank, one filter": lambda: dsp.FilterBank(BANK_SOS[-1:]).process,
    "Deviation": lambda: dsp.Deviation(dsp.RATE_HZ).process,
}


def sound_and_silence(stage: str, rounds: int) -> list[float]:
    """Seconds a sample on noise, and on a click and then zeros, which rings down to denormals."""
    sound = noise()[:480_000]
    silence = sound * (np.arange(len(sound)) < 1000)
    sides = [lambda x=x: [STAGES[stage]()(x)] for x in (sound, silence)]
    return [seconds / len(sound) for seconds in best_seconds(sides, rounds)]


def memory_floors(rounds: int) -> dict[str, float]:
    """Seconds a value that the two largest cases would take with no arithmetic."""
    values = CASES[-1].samples
    read, fill = best_seconds([lambda: [noise().max()], lambda: [np.ones(values)]], rounds)
    return {"Read 10 min at 4 kHz": read / len(noise()), "Fill a new 92 MB array": fill / values}


def by_kernel(rounds: int) -> None:
    """Every kernel and the rival take turns, so that the rows can be compared."""
    print("| Case | " + " | ".join(dsp.kernels()) + " |\n|---" + "|---" * len(dsp.kernels()) + "|")
    for case in CASES:
        if case.name in ("scipy", "numba", "audio", "bank"):
            sides = [partial(case.ours, kernel) for kernel in dsp.kernels()]
            *ours, theirs = best_seconds([*sides, case.theirs], rounds)
            print(f"| {case.name} | " + " | ".join(f"{theirs / s:.1f}x" for s in ours) + " |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kernel", choices=dsp.kernels(), default=dsp.kernels()[0])
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument("--case", choices=[case.name for case in CASES], help="run only this")
    parser.add_argument("--profile", action="store_true", help="repeat our side of --case alone")
    parser.add_argument("--kernels", action="store_true", help="compare the kernels instead")
    args = parser.parse_args()
    if args.kernels:
        by_kernel(args.rounds)
        return 0
    cases = [case for case in CASES if args.case in (None, case.name)]
    if args.profile:
        best_seconds([lambda: cases[0].ours(args.kernel)], 100 * args.rounds)
        return 0
    print(f"Kernel {args.kernel}; CPU time, best of {args.rounds}; ns for each sample.\n")
    print("| Work | Beside | Ours | Theirs | Ratio | Target | Error |\n" + "|---" * 7 + "|")
    agreed = True
    for case in cases:
        try:
            difference = error(case, args.kernel)
        except ImportError as missing:
            print(f"| {case.work} | {case.beside} | | needs {missing.name} | | | |")
            continue
        agreed &= difference < case.tolerance
        ours, theirs = (1e9 * s / case.samples for s in compare(case, args.kernel, args.rounds))
        least = target(case, args.kernel)
        aim = f"{least:g}x{' (missed)' * (theirs / ours < least)}" if least else ""
        print(
            f"| {case.work} | {case.beside} | {ours:.2f} | {theirs:.1f} | {theirs / ours:.1f}x "
            f"| {aim} | {difference:.0e} |"
        )
    if not args.case:
        print("\n| Stage, on the best kernel | Noise | Silence |\n|---|---|---|")
        for stage in STAGES:
            sound, silence = sound_and_silence(stage, args.rounds)
            print(f"| {stage} | {1e9 * sound:.2f} | {1e9 * silence:.2f} |")
        print("\n| Memory alone, ns for each value | |\n|---|---|")
        for work, seconds in memory_floors(args.rounds).items():
            print(f"| {work} | {1e9 * seconds:.2f} |")
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
