"""Run a file or a recording through the controller, at full speed. Nothing is sent anywhere.

A recording replays with its own settings and gives the events that the run gave. With any flag
that changes settings, its signal is treated like any other file.
"""

import argparse
from collections import Counter
from pathlib import Path

from bmci.console.file_calibration import calibration_for
from bmci.console.printer import Printer
from bmci.console.profile_flags import (
    add_control_options,
    add_settings_options,
    chosen_profile,
)
from bmci.control.settings import Action
from bmci.dsp import RATE_HZ
from bmci.files import open_signal
from bmci.runtime.replay import recorded_session, replay_recording, replay_signal
from bmci.session.pipeline import Pipeline
from bmci.session.request_kinds import Choose
from bmci.store.recordings import SIGNAL, is_recording, locate, open_recording

EXAMPLES = """\
bmci replay thigh.csv --rate 2048 --channel emg --mvc 7:12 --preset paper
bmci replay evening.wav --mode scan --json"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a signal file, or a recording")
    add_settings_options(parser)
    add_control_options(parser)


def run(args: argparse.Namespace, printer: Printer) -> None:
    path, notes = Path(args.file), []
    recording = open_recording(locate(path)) if is_recording(locate(path)) else None
    session = recorded_session(recording) if recording else None
    if recording and session and not _changes_settings(args, session.settings.mode):
        events = replay_recording(recording, session)
    else:
        profile = chosen_profile(args, printer)
        signal = open_signal(
            recording.path / SIGNAL if recording else path, args.channel, args.rate
        )
        calibration = calibration_for(signal, profile, args, printer, strict=False)
        full_scale = None if recording else signal.full_scale
        pipeline = Pipeline(profile.control, calibration, signal.rate_hz, full_scale)
        if args.awake:
            pipeline.apply(Choose(Action.RESUME))
        events, session, notes = replay_signal(signal, pipeline), pipeline.session, signal.notes
    start, counts = session.sample, Counter[str]()
    for event in events:
        counts[event.name] += 1
        printer.event(event)
    for note in notes:
        printer.notice("file", note)
    seconds = (session.sample - start) / RATE_HZ
    simulated = bool(recording and recording.simulated)
    printer.result(
        "summary",
        f"{seconds:.1f} s{' of the simulated user' * simulated}, {counts['command']} commands.",
        t=session.sample / RATE_HZ,
        seconds=seconds,
        simulated=simulated,
        frames=counts["frame"],
        commands=counts["command"],
    )


def _changes_settings(args: argparse.Namespace, mode: str) -> bool:
    return bool(
        args.preset or args.bands or args.mvc or args.awake or args.mode not in (None, mode)
    )
