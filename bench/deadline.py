"""The deadline under bmci's own worst load: python -m bench.deadline [--minutes N]

The real window runs on the virtual microphone. All the while it spells and speaks, saves the
profile and writes a report on a month of recordings, and a process spins on each core.
With --recovery it times instead how soon capture resumes once a lost audio server is back.
"""

import argparse
import itertools
import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from bench.footprint import MIC, process, rig
from bench.report import make_year
from bmci.reports import write_report
from bmci.session.request_kinds import Choose
from bmci_gui import app, window
from tests.rigs.microphone import VirtualMicrophone
from tests.rigs.program import Program

SENTENCES = "please turn the light on", "my left foot is cold", "what time is the doctor coming"
KEY_MS, SAVE_MS = 300, 1000
DONE = Counter()


class BusyWindow(window.Window):
    """Does by itself what the person and the caregiver could do at once."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        keys = [key for text in SENTENCES for key in (*(f"letter:{c}" for c in text), "say")]
        self._keys = itertools.cycle(keys)
        self.root.after(KEY_MS, self._spell)
        self.root.after(SAVE_MS, self._save)
        threading.Thread(target=self._report, daemon=True).start()

    def _spell(self):
        self.root.after(KEY_MS, self._spell)
        engine = self.live.engine
        control = engine.snapshot.view.control
        if control.calling:
            engine.request(Choose("stop-calling"))
        elif control.scan and control.scan.page.name == "spell":
            engine.request(Choose(next(self._keys)))
        elif control.scan and (ways := {"page:spell", "page:talk"} & names(control.scan.page)):
            engine.request(Choose(min(ways)))
        else:
            engine.request(Choose("resume"))

    def _save(self):
        self.root.after(SAVE_MS, self._save)
        profile = self.live.profile
        other = replace(profile.window, set_up=not profile.window.set_up)
        DONE["profiles saved"] += self.change(replace(profile, window=other))

    def _report(self):
        while True:
            write_report(Path(os.environ["BMCI_HOME"], "month"))
            DONE["reports written"] += 1


def names(page):
    return {key.name for key in page.keys}


def refuse_real_time(*_):
    raise PermissionError


def under_load(minutes, spinners, ordinary):
    with rig(minutes * 60 + 60) as env, ExitStack() as stack:
        make_year(Path(env["BMCI_HOME"], "month"), 30)
        for _ in range(spinners):
            stack.enter_context(process([sys.executable, "-c", "while True: pass"], env))
        words = [*MIC, "--screen", "control", "--mode", "scan", "--speak", "--json"]
        command = [sys.executable, "-m", "bench.deadline", "--window", *["--ordinary"] * ordinary]
        command += ["--", *words, "--seconds", str(minutes * 60)]
        lines = subprocess.check_output(command, env=env, text=True).splitlines()
    events = [json.loads(line) for line in lines]
    counts = Counter(event["event"] for event in events)
    print(f"{counts['text']} edits with prediction, {counts['speech']} sentences spoken")
    print("Notices:", dict(Counter(e["topic"] for e in events if e["event"] == "notice")))
    print(*events[-2:], sep="\n")
    print("Load averages:", *os.getloadavg())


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


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--spinners", type=int, default=os.cpu_count())
    parser.add_argument("--ordinary", action="store_true", help="refuse real-time priority")
    parser.add_argument("--recovery", action="store_true")
    parser.add_argument("--window", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument("words", nargs="*", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.window:
        if args.ordinary:
            os.sched_setscheduler = refuse_real_time
        window.Window = BusyWindow
        app.main(args.words)
        print(json.dumps({"event": "load", **DONE}))
    elif args.recovery:
        recovery()
    else:
        under_load(args.minutes, args.spinners, args.ordinary)


if __name__ == "__main__":
    main()
