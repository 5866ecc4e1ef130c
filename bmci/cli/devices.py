"""List the sound inputs and serial ports, each as --source or --output takes it."""

import argparse

from bmci.cli.printer import Printer
from bmci.errors import BmciError
from bmci.outputs import list_ports
from bmci.sources.microphone import list_inputs

EXAMPLES = "bmci devices"


def configure(parser: argparse.ArgumentParser) -> None:
    """It has no flags of its own."""


def run(args: argparse.Namespace, printer: Printer) -> None:
    try:
        inputs = list_inputs()
        if not inputs:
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
    ports = list_ports()
    if not ports:
        printer.notice("port", "No serial port was found. Plug the bridge or the sensor board in.")
    for port in ports:
        source = f"serial:{port.device}"
        text = f"{source}  {port.description}"
        printer.result("device", text, kind="serial", source=source, name=port.description)
