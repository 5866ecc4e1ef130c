"""What the commands that run on a live source share: their flags, opening it, and following it."""

import argparse
import math
import signal
import time
from collections import Counter
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace

from bmci.console.file_calibration import calibration_for
from bmci.console.flags import positive
from bmci.console.printer import Printer
from bmci.console.profile_flags import add_settings_options, chosen_profile
from bmci.errors import BmciError
from bmci.files import open_signal
from bmci.runtime.live import Live
from bmci.runtime.source_table import is_device

# Every other event is shown at once, but frames wait, and only programs want them.
_FRAMES_S, _QUIET_S = 0.24, 1.0


def add_live_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--source", help="mic, mic:NAME, serial:PORT, demo or a file (default: the profile's)"
    )
    parser.add_argument("--seconds", type=positive, metavar="N", help="stop after this long")
    parser.add_argument("--fast", action="store_true", help="do not pace the simulated user")
    parser.add_argument("--seed", type=int, help="for the simulated user and any random order")
    parser.add_argument(
        "--unattended",
        action="store_true",
        help="wait for a missing device, survive a damaged profile, and exit if frozen",
    )
    parser.add_argument("--quiet", action="store_true", help="make no sound")
    add_settings_options(parser)


def add_output_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output",
        action="append",
        help="serial:PORT, serial, lirc, mqtt, keyboard or none (default: the profile's)",
    )
    parser.add_argument("--speak", action="store_true", help="say each choice aloud")


def open_live(args: argparse.Namespace, printer: Printer, *, window: bool = False) -> Live:
    """The chosen profile on the chosen source. Make any requests, then ``follow`` it."""
    profile = chosen_profile(args, printer, forgiving=window or args.unattended)
    stored = profile.input
    if args.source and args.source != stored.source:
        stored = replace(stored, source=args.source, rate_hz=0.0, channel="")
    chosen = replace(
        stored, rate_hz=args.rate or stored.rate_hz, channel=args.channel or stored.channel
    )
    profile = replace(profile, input=chosen)
    simulated = chosen.source in ("", "demo")
    if args.fast and not simulated:
        raise BmciError("--fast is for --source demo. For a file at full speed, use bmci replay.")
    if not (simulated or is_device(chosen.source)):
        file = open_signal(chosen.source, args.channel, args.rate)
        profile = replace(
            profile, calibration=calibration_for(file, profile, args, printer, strict=True)
        )
        for note in file.notes:
            printer.notice("file", note)
    elif args.mvc:
        raise BmciError("--mvc is for a file. To calibrate a live source, run bmci calibrate.")
    if getattr(args, "speak", False):
        sound = replace(profile.outputs.sound, speech=True)
        control = replace(profile.control, scan=replace(profile.control.scan, sound=True))
        profile = replace(profile, control=control, outputs=replace(profile.outputs, sound=sound))
    live = Live(
        profile,
        getattr(args, "output", None) or (),
        seed=abs(args.seed or 0),
        fast=args.fast,
        sound=not (args.quiet or args.fast),
        unattended=args.unattended,
        window=window,
    )
    if simulated:
        printer.notice("simulated", "This is the simulated user, not a person.")
    return live


@contextmanager
def until_signalled(end: Callable[[], None]) -> Iterator[None]:
    """Ctrl-C and a service manager's SIGTERM both end the run in good order."""
    numbers = (signal.SIGINT, signal.SIGTERM)
    old = [signal.signal(number, lambda *_: end()) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, old, strict=True):
            signal.signal(number, handler)


def follow(
    live: Live, args: argparse.Namespace, printer: Printer, *, hide: Container[str] = ()
) -> None:
    """Run and print until the time is up, the source or exercise ends, or we are told to stop."""
    engine, counts = live.engine, Counter[str]()
    engine.seconds_limit = limit_s = args.seconds or math.inf
    # A device named on the command line is more likely mistyped than late.
    patient = args.unattended or ":" not in (args.source or "")
    engine.snapshot_s = _FRAMES_S if printer.as_json and "frame" not in hide else _QUIET_S

    def show() -> None:
        events = live.poll()
        counts.update([event.name for event in events])
        printer.events([event for event in events if event.name not in hide])

    with until_signalled(engine.end):
        try:
            engine.outputs.require(3)
            engine.start()
            end = time.monotonic() + limit_s + 2
            while not (engine.ended or engine.snapshot.view.finished):
                engine.wait(2 * _QUIET_S)
                snapshot = engine.snapshot
                if snapshot.fault and not snapshot.view.t and not patient:
                    raise BmciError(snapshot.fault)
                # Time with no signal counts too, or a lost device would make the run endless.
                if snapshot.fault and time.monotonic() > end:
                    break
                show()
        finally:
            live.stop()
    show()
    if engine.snapshot.fault and not engine.snapshot.view.t:
        raise BmciError(engine.snapshot.fault)
    summarise(live, counts, printer)


def summarise(live: Live, counts: Counter[str], printer: Printer) -> None:
    engine = live.engine
    snapshot, timing = engine.snapshot, engine.timing
    who = " of the simulated user" if engine.source.simulated else ""
    printer.result(
        "summary",
        f"{snapshot.view.t:.1f} s{who}, {counts['command']} commands. {timing.describe()}.",
        t=snapshot.view.t,
        seconds=snapshot.view.t,
        source=engine.source.label,
        simulated=engine.source.simulated,
        frames=counts["frame"],
        commands=counts["command"],
        **asdict(timing),
    )
