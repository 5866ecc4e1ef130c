"""The cases of `python -m bench.speed`, for pytest-benchmark: ``pytest bench/test_speed.py``."""

import time
from collections import deque

import pytest

from bench.speed import STAGES, compare, sound_and_silence
from bench.speed_cases import CASES, error, target
from bmci import dsp

ROUNDS = 15


@pytest.fixture(params=CASES, ids=lambda case: case.name)
def case(request):
    try:
        next(iter(request.param.theirs()))
    except ImportError as missing:
        pytest.skip(f"needs {missing.name}")
    return request.param


@pytest.mark.benchmark(timer=time.process_time, max_time=0.3, min_rounds=3)
@pytest.mark.parametrize("side", [*dsp.kernels(), "rival"])
def test_time(benchmark, case, side):
    benchmark.group = f"{case.work}, beside {case.beside}"
    benchmark(lambda: deque(case.theirs() if side == "rival" else case.ours(side), maxlen=0))


@pytest.mark.parametrize("kernel", dsp.kernels())
def test_both_sides_agree_and_ours_reaches_its_target(case, kernel):
    assert error(case, kernel) < case.tolerance
    if least := target(case, kernel):
        ours, theirs = compare(case, kernel, ROUNDS)
        assert theirs / ours >= least


@pytest.mark.parametrize("stage", STAGES)
def test_silence_is_no_slower_than_sound(stage):
    sound, silence = sound_and_silence(stage, ROUNDS)
    assert silence < 1.3 * sound
