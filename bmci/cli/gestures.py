"""List the twitches in a file: when each began, how long it lasted and how strong it was."""

import argparse
from collections import Counter
from collections.abc import Iterator

from bmci.console.flags import add_file_options
from bmci.console.printer import Printer
from bmci.dsp import RATE_HZ, HumCanceller
from bmci.events import GestureKind
from bmci.files import Signal, open_signal
from bmci.sense.gestures import GestureSettings, Miss, Recogniser
from bmci.sense.resampling import Samples, SourceResampler

EXAMPLES = """\
bmci gestures twitches.wav
bmci gestures hands.bdf --channel EXG1-EXG2 --json
bmci gestures board.txt --rate 80 --misses"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a recording of a muscle")
    add_file_options(parser)
    parser.add_argument(
        "--misses", action="store_true", help="also list contractions that did not count, and why"
    )


def _resampled(signal: Signal) -> Iterator[Samples]:
    resampler = SourceResampler(signal.rate_hz)
    for block in signal.blocks():
        yield resampler.process(block[:, 0])
    yield resampler.flush()


def run(args: argparse.Namespace, printer: Printer) -> None:
    signal = open_signal(args.file, args.channel, args.rate)
    hum = HumCanceller(RATE_HZ)
    recogniser = Recogniser(GestureSettings(), signal.rate_hz)
    kinds: Counter[GestureKind] = Counter()
    samples = misses = 0
    for block in _resampled(signal):
        samples += len(block)
        for event in recogniser.process(hum.process(block)):
            if isinstance(event, Miss):
                misses += 1
            else:
                kinds[event.kind] += 1
            if args.misses or not isinstance(event, Miss):
                printer.event(event)
    for note in signal.notes:
        printer.notice("file", note)
    seconds, short, long = samples / RATE_HZ, kinds[GestureKind.SHORT], kinds[GestureKind.LONG]
    text = f"Twitches in {seconds:.1f} s: {short} short, {long} long."
    if misses:
        text += f" Contractions that did not count: {misses}"
        text += "." if args.misses else " (--misses says why)."
    printer.result(
        "summary",
        text,
        seconds=seconds,
        gestures=short + long,
        short=short,
        long=long,
        misses=misses,
    )
