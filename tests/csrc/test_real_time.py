"""After set-up the core allocates nothing, waits for nothing, and does bounded work."""

import re

import numpy as np
import pytest

ARITHMETIC = {"sin", "cos", "sincos", "sqrt", "round", "fmin", "fmax"}
HARMLESS = ARITHMETIC | {"memcpy", "memmove", "memset"}
WORK_PER_SAMPLE = 100  # basic blocks, on the narrowest vectors
HUM_STEP = "    measure(self, left);\n"


def forbidden(workshop):
    """Link only what is reachable after set-up, on any path, and see what that could call."""
    flags = "-Og", "-fPIC", "-ffunction-sections", "-fno-stack-protector", "-U_FORTIFY_SOURCE"
    workshop.build("gcc", *flags, "-c", *workshop.core)
    objects = [name.replace(".c", ".o") for name in workshop.core]
    names = re.findall(r" [TDR] (bmci_\w+)", workshop.run("nm", *objects))
    roots = [name for name in names if not name.endswith(("_create", "_destroy"))]
    assert {"bmci_ring_write", "bmci_hum_process", "bmci_kernel_portable"} <= set(roots)
    exports = f"{{ global: {'; '.join(roots)}; local: *; }};"
    (workshop.folder / "exports").write_text(exports)
    link = "-Wl,--gc-sections,--version-script=exports"
    workshop.run("gcc", "-shared", "-nostartfiles", link, *objects, "-o", "running.so")
    imports = set(re.findall(r" U (\w+)", workshop.run("nm", "-D", "running.so")))
    code = workshop.run("objdump", "-d", "--no-show-raw-insn", "running.so")
    # System calls, and the atomic exchanges that any lock is made of, on x86 and ARM.
    instructions = re.findall(r"\t(syscall|svc|lock|xchg(?=.*\()|lda?xr|ldrex|cas|swp)", code)
    return (imports - HARMLESS) | set(instructions)


def test_nothing_after_set_up_can_allocate_lock_or_call_the_system(workshop):
    assert forbidden(workshop) == set()


@pytest.mark.toolchain
def test_an_allocation_a_lock_and_a_system_call_would_be_caught(workshop):
    headers = "".join(f"#include <{name}.h>\n" for name in ("stdlib", "pthread", "sched"))
    workshop.replace("mains.c", "#include <string.h>\n", f"#include <string.h>\n{headers}")
    rarely = """if (self->repeats == 1000) {
        pthread_mutex_lock(malloc(sizeof(pthread_mutex_t)));
        sched_yield();
    }"""
    workshop.replace("mains.c", HUM_STEP, HUM_STEP + rarely)
    assert forbidden(workshop) == {"malloc", "pthread_mutex_lock", "sched_yield"}


def worst_work_per_sample(workshop):
    """For three times through a signal that tries every branch. The first also fills tables."""
    workshop.build("gcc", "-Og", "-fsanitize-coverage=trace-pc", "-c", *workshop.core)
    objects = [name.replace(".c", ".o") for name in workshop.core]
    workshop.build("gcc", "count_work.c", *objects, "-lm", "-o", "count_work")
    noise = np.random.default_rng(0).normal(size=2 * 48000)
    hum = 100 * np.sin(2 * np.pi * 50.4 / 48000 * np.arange(len(noise)))
    parts = [noise, noise + hum, 0 * noise, np.nan * noise, 1e37 * noise, 1e-42 * noise]
    lines = workshop.run("./count_work", stdin=np.float32(parts * 3).tobytes())
    return np.array(lines.split(), int).reshape(3, 600).max(axis=1) / 960


@pytest.mark.toolchain
def test_work_is_bounded_whatever_the_signal_and_however_long(workshop):
    first, second, third = worst_work_per_sample(workshop)
    assert 1 < max(first, second) < WORK_PER_SAMPLE
    assert third < 1.02 * second


@pytest.mark.toolchain
def test_work_that_grows_would_be_caught(workshop):
    growing = "static int age; age++; for (volatile int i = 0; i < 20 * age; i++) {}"
    workshop.replace("mains.c", HUM_STEP, HUM_STEP + growing)
    _, second, third = worst_work_per_sample(workshop)
    assert third > max(1.02 * second, WORK_PER_SAMPLE)
