"""Real kills and real full or read-only disks, each in a child process."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from bmci.store.recordings import list_recordings

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

START = """
import json, os, subprocess, sys, time
import numpy as np
from bmci.store import recorder as module
from bmci.store.recordings import list_recordings

notices, given = [], 0

def feed(samples):
    global given
    recorder.signal(np.arange(given, given + samples, dtype=np.float32))
    given += samples
    recorder.event({"event": "tick", "t": given / 4000})
"""
KILLS = """
home, children = os.environ["BMCI_HOME"], []
for n, seconds in enumerate(json.loads(sys.argv[1])):
    os.environ["BMCI_HOME"] = f"{home}/{n}"
    if pid := os.fork():
        children.append((time.monotonic() + seconds, pid))
        continue
    recorder = module.Recorder(module.RecordingSettings(), print)
    while given < 240_000:
        if given % 6000 == 0:
            recorder.begin({"start_sample": given})
        feed(200)
        os.write(1, f"{n} {given}\\n".encode())
        time.sleep(0.05)
    os._exit(1)
for moment, pid in sorted(children):
    time.sleep(max(moment - time.monotonic(), 0))
    os.kill(pid, 9)
assert all(os.waitpid(pid, 0)[1] == 9 for _, pid in children)
"""
FAULT = """
recorder = module.Recorder(module.RecordingSettings(), notices.append)
module._SYNC_S, module._RETRY_S = 0.01, 0.05

def run_until(condition):
    for _ in range(4000):
        if recorder.wants_begin:
            recorder.begin({"start_sample": given})
        feed(4000)
        time.sleep(0.005)
        if condition():
            return
    sys.exit(f"stuck at {recorder.status}")

def whole(recording):
    kept = np.concatenate([[], *recording.blocks()])
    return np.array_equal(kept, np.arange(len(kept)) + recording.start_t * 4000)

home = os.environ["BMCI_HOME"]
exec(sys.argv[1])
recorder.begin({"start_sample": given})
run_until(lambda: notices)
trouble, until = recorder.status, given + 200_000
run_until(lambda: given > until)
exec(sys.argv[2])
mended = given / 4000
run_until(lambda: any(r.start_t >= mended and r.signal_seconds for r in list_recordings()))
recorder.close()
found = [(r.signal_seconds > 0, whole(r)) for r in list_recordings()]
print(json.dumps([[n.message for n in notices], trouble.ok, recorder.status.ok, found]))
"""


def test_a_kill_at_any_moment_loses_at_most_a_second_and_the_rest_opens(home):
    words = [sys.executable, "-c", START + KILLS, json.dumps(np.linspace(0, 3, 24).tolist())]
    alone = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # no threads to fork
    said = subprocess.run(words, env=alone, capture_output=True, text=True, check=True).stdout
    counts = {name: int(given) for name, given in map(str.split, said.splitlines())}
    assert max(counts.values()) > 4000
    for name, given in counts.items():
        found = list_recordings(home / name, pytest.fail) if (home / name).exists() else []
        kept = np.concatenate([[], *(b for r in found if r.signal_seconds for b in r.blocks())])
        ticks = [round(event["t"] * 4000) for r in found for event in r.events(["tick"])]
        assert np.array_equal(kept, np.arange(len(kept))) and len(kept) >= given - 4000
        assert ticks == list(range(200, 200 * len(ticks) + 1, 200))
        assert 200 * len(ticks) >= given - 4000


def survive(fault, remedy, prefix=()):
    """Record through a fault and its remedy. Return the one message, and what has signal."""
    words = [*prefix, sys.executable, "-c", START + FAULT, fault, remedy]
    child = subprocess.run(words, capture_output=True, text=True, check=False)
    assert (child.returncode, child.stderr) == (0, "")
    [message], ok_in_trouble, ok_after, found = json.loads(child.stdout)
    assert not ok_in_trouble and ok_after
    assert all(whole for _, whole in found) and found[-1][0]
    return message, [has_signal for has_signal, _ in found]


@pytest.fixture
def own_disk(home):
    """A command prefix that puts a 2 MB disk at the data folder, for that command alone."""
    home.mkdir()
    script = 'mount -t tmpfs -o size=2m none "$BMCI_HOME" && exec "$@"'
    prefix = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh"]
    try:
        subprocess.run([*prefix, "true"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this system does not let us mount a private tmpfs")
    return prefix


def mount(options):
    return f"subprocess.run(['mount', '-o', 'remount,{options}', home], check=True)"


def test_a_disk_that_fills_warns_once_and_keeps_what_fitted(own_disk):
    message, kept = survive("", mount("size=20m"), own_disk)
    assert "the disk is full" in message and kept[0] and len(kept) == 2


def test_a_disk_that_another_program_fills_to_the_last_byte_warns_once(own_disk):
    fill = (
        "recorder.begin({}); run_until(lambda: given > 40_000 and list_recordings());"
        "subprocess.run(f'cat /dev/zero > \"$BMCI_HOME/big\"', shell=True, capture_output=True);"
        "run_until(lambda: notices)"
    )
    message, kept = survive(fill, "os.remove(home + '/big')", own_disk)
    assert "the disk is full" in message and len(kept) == 2


def test_a_read_only_disk_warns_once(own_disk):
    message, kept = survive(mount("ro"), mount("rw"), own_disk)
    assert "Read-only file system" in message and kept == [True]


def test_a_write_refused_half_way_warns_once_and_keeps_what_fitted():
    limit = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, ({}, r.RLIM_INFINITY))"
    message, kept = survive(limit.format(50_001), limit.format("r.RLIM_INFINITY"))
    assert "the disk is full" in message and kept == [True, True]


def test_a_file_in_place_of_the_data_folder_warns_once():
    message, _ = survive("open(home, 'w').close()", "os.remove(home)")
    assert "cannot be written" in message
