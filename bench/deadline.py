"""The deadline with the window open and every core busy: python -m bench.deadline [MINUTES]

It also times how soon capture resumes once a lost audio server is back.
"""

import os
import sys
import tempfile
import time
from contextlib import ExitStack

from bench.footprint import MIC, process, rig
from tests.rigs.microphone import VirtualMicrophone
from tests.rigs.program import Program


def under_load(minutes):
    with rig(minutes * 60 + 10) as env, ExitStack() as stack:
        for _ in range(os.cpu_count()):
            stack.enter_context(process([sys.executable, "-c", "while True: pass"], env))
        words = (*MIC, "--screen", "control", "--seconds", minutes * 60)
        with Program(*words, module="bmci_gui", env=env) as window:
            window.finish(minutes * 60 + 60)
    print(window.events("summary")[0])


def recovery(rounds=5):
    with (
        tempfile.TemporaryDirectory() as os.environ["BMCI_HOME"],
        VirtualMicrophone() as mic,
        Program("run", *MIC, env=mic.env) as run,
    ):
        for name, fail, mend in ("killed", mic.kill, mic.start), ("frozen", mic.freeze, mic.thaw):
            noticed, resumed = [], []
            for n in range(rounds):
                run.wait_for_signal(1)
                seen, start = len(run.lines), time.monotonic()
                fail()
                run.wait("notice", after=seen, topic="input-lost")
                noticed.append(time.monotonic() - start)
                time.sleep(2 + n / 7)
                start = time.monotonic()
                mend()
                run.wait("notice", after=seen, topic="input-back")
                resumed.append(time.monotonic() - start)
            print(f"{name}: noticed within {max(noticed):.2f} s, back within {max(resumed):.2f} s")


if __name__ == "__main__":
    recovery()
    under_load(float(sys.argv[1]) if sys.argv[1:] else 10)
