"""List the sound inputs and serial ports, each as --source or --output takes it."""

import argparse
import math

from bmci.console.printer import Printer
from bmci.errors import BmciError
from bmci.outputs import list_ports
from bmci.sources.meters import watch_inputs
from bmci.sources.microphone import list_inputs

EXAMPLES = """\
bmci devices
bmci devices --watch"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--watch", action="store_true", help="show each input's level until Ctrl-C")


def run(args: argparse.Namespace, printer: Printer) -> None:
    try:
        if not (inputs := list_inputs()):
            printer.notice("input", "No sound input was found. Plug the sensor in.")
    except BmciError as error:
        inputs = []
        printer.notice("input", str(error))
    for found in inputs:
        source = f"mic:{found.name}"
        text = f"{source}{'  (the default)' * found.default}"
        printer.result(
            "device", text, kind="mic", source=source, name=found.name, default=found.default
        )
    if not (ports := list_ports()):
        printer.notice("port", "No serial port was found. Plug the bridge or the sensor board in.")
    for port in ports:
        source = f"serial:{port.device}"
        text = f"{source}  {port.description}"
        printer.result("device", text, kind="serial", source=source, name=port.description)
    if args.watch:
        _watch(printer)


def _watch(printer: Printer) -> None:
    for n, levels in enumerate(watch_inputs()):
        if n % 10 == 0:
            # A board is not opened to be metered: that would restart it, and it may be the bridge.
            boards = [
                {
                    "source": f"serial:{port.device}",
                    "label": f"Board on {port.device}",
                    "level": None,
                }
                for port in list_ports()
                if port.likely_arduino
            ]
        inputs = [
            {"source": f"mic:{found.name}", "label": found.label, "level": level}
            for found, level in levels.items()
        ]
        text = "   ".join(
            f"{found.name}: {'silent' if not level else f'{20 * math.log10(level):.0f} dB'}"
            for found, level in levels.items()
        )
        printer.result("levels", text if text and n % 5 == 0 else None, inputs=inputs + boards)
