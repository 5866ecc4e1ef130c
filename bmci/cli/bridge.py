"""Find, flash, teach and try the IR bridge."""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, replace
from pathlib import Path

from bmci.console.flags import add_command, add_profile_option
from bmci.console.printer import Printer
from bmci.errors import BmciError
from bmci.keys import KEYS
from bmci.outputs import Outputs, firmware, list_ports
from bmci.outputs.bridge import REPLY_S, RESET_S, Bridge
from bmci.outputs.protocol import Answer, Reply
from bmci.store.profiles import load_profile, save_profile
from bmci.system.ports import address_of, device_at

EXAMPLES = """\
bmci bridge find
bmci bridge flash
bmci bridge learn
bmci bridge try mute"""

_OPEN_S = 20.0  # Bluetooth takes its time


def configure(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(metavar="ACTION", required=True)

    def add(action: Callable[..., None], example: str) -> argparse.ArgumentParser:
        name = action.__name__.strip("_")
        command = add_command(commands, name, action.__doc__ or "", f"bmci bridge {name} {example}")
        command.add_argument("--port", help="the bridge's serial port (default: the profile's)")
        add_profile_option(command)
        command.set_defaults(action=action)
        return command

    add(_find, "--port /dev/ttyUSB0")
    flash = add(_flash, "--board nano-old")
    flash.add_argument("--board", choices=firmware.BOARDS, help="default: try each bootloader")
    flash.add_argument("--hex", type=Path, metavar="FILE", help="only build it, into FILE")
    add(_learn, "volume-up volume-down").add_argument(
        "keys", nargs="*", type=_key, metavar="KEY", help="default: those not yet learned"
    )
    add(_try, "mute").add_argument("key", type=_key, metavar="KEY", help=", ".join(KEYS))
    add(_keys, "--json")


def run(args: argparse.Namespace, printer: Printer) -> None:
    args.action(args, printer)


def _find(args: argparse.Namespace, printer: Printer) -> None:
    """List the serial ports, and keep the one you choose in the profile."""
    profile = load_profile(args.profile)
    if not (port := args.port or _choose(printer)):
        return
    with _connect(args, port) as bridge:
        learned = _learned(bridge)
    outputs = profile.outputs
    chosen = replace(outputs.bridge, port=address_of(port))
    save_profile(replace(profile, outputs=replace(outputs, bridge=chosen)))
    state = "It does not answer: if it is a new Arduino, run `bmci bridge flash`."
    if learned is not None:
        state = f"It has learned {len(learned)} of {len(KEYS)} keys."
    text = f"Commands will go to {port}. {state}"
    printer.result("bridge", text, port=chosen.port, answers=learned is not None)


def _choose(printer: Printer) -> str | None:
    ports = {str(number): port for number, port in enumerate(list_ports(), 1)}
    for number, port in ports.items():
        hint = " (likely an Arduino)" if port.likely_arduino else ""
        printer.result("port", f"{number}. {port.device} {port.description}{hint}", **asdict(port))
    if not ports:
        printer.notice(
            "no-ports", "No serial port was found. Plug in the bridge with a data cable."
        )
    elif answer := _prompt(printer, "Which number is the bridge? (Enter: none)", *ports):
        return ports[answer].device
    return None


def _flash(args: argparse.Namespace, printer: Printer) -> None:
    """Build the firmware and write it to an Arduino Uno or Nano, replacing its program."""
    with tempfile.TemporaryDirectory() as folder:
        if args.hex:
            args.hex.write_bytes(firmware.build_hex(Path(folder)).read_bytes())
            return printer.result("built", f"Wrote {args.hex}.", path=str(args.hex))
        port = _port(args)
        with _connect(args, port):
            pass  # a missing, forbidden or busy port gets our words, not avrdude's
        device = device_at(port)
        printer.notice("flashing", f"Writing the firmware to {device}. This can take a minute.")
        firmware.flash(firmware.build_hex(Path(folder)), device, args.board)
    return printer.result(
        "flashed", "Written and verified. Now run `bmci bridge learn`.", port=port
    )


def _keys(args: argparse.Namespace, printer: Printer) -> None:
    """Show which keys the bridge has learned."""
    with _connect(args, _port(args)) as bridge:
        if (learned := _learned(bridge)) is None:
            raise BmciError(
                "The bridge does not answer. Check its port, or run `bmci bridge flash`."
            )
    _show_keys(learned, printer)


def _try(args: argparse.Namespace, printer: Printer) -> None:
    """Send one key to the television."""
    with _connect(args, _port(args)) as bridge:
        bridge.play(args.key)
        reply = _follow(bridge, printer, show_failure=False)
    if not reply.ok:
        raise BmciError(reply.describe())


def _learn(args: argparse.Namespace, printer: Printer) -> None:
    """Teach the bridge the television's remote, key by key."""
    with _connect(args, _port(args)) as bridge:
        known = _learned(bridge) or frozenset()
        waiting = args.keys or [key for key in KEYS if key not in known]
        replies: dict[str, Reply] = {}
        last = None
        while waiting or last:
            choices = {"s": f"skip {KEYS[waiting[0]]}"} if waiting else {}
            choices |= {"t": f"try {KEYS[last]}", "r": f"redo {KEYS[last]}"} if last else {}
            menu = "".join(f", {letter}: {words}" for letter, words in choices.items())
            step = f"learn {KEYS[waiting[0]]}" if waiting else "finish"
            choice = _prompt(printer, f"Enter: {step}{menu}, q: quit", *choices, "q")
            if choice == "q" or not (choice or waiting):
                break
            if choice == "s":
                waiting.pop(0)
            elif choice == "t" and last:
                bridge.play(last)
                _follow(bridge, printer)
            else:
                last = last if choice == "r" and last else waiting.pop(0)
                bridge.learn(last)
                replies[last] = _follow(bridge, printer)
        if (learned := bridge.snapshot().learned) is not None:
            _show_keys(learned, printer)
    if failed := [key for key, reply in replies.items() if not reply.ok]:
        raise BmciError(f"Some keys were not learned. Run: bmci bridge learn {' '.join(failed)}")


def _key(text: str) -> str:
    if (key := text.lower().replace(" ", "-")) not in KEYS:
        raise argparse.ArgumentTypeError(f"{text!r} is not a key. Use one of: {', '.join(KEYS)}")
    return key


def _port(args: argparse.Namespace) -> str:
    if not (port := args.port or load_profile(args.profile).outputs.bridge.port):
        raise BmciError("No port is chosen for the bridge. Run `bmci bridge find`, or give --port.")
    return port


@contextmanager
def _connect(args: argparse.Namespace, port: str) -> Iterator[Bridge]:
    settings = load_profile(args.profile).outputs
    outputs = Outputs(settings, [f"serial:{port}"], lambda _: None, device_id="", sound=False)
    with closing(outputs):
        outputs.require(_OPEN_S)
        assert outputs.bridge
        yield outputs.bridge


def _learned(bridge: Bridge) -> frozenset[str] | None:
    bridge.identify()
    end = time.monotonic() + RESET_S + REPLY_S
    while (learned := bridge.snapshot().learned) is None and time.monotonic() < end:
        time.sleep(0.02)
    return learned


def _follow(bridge: Bridge, printer: Printer, show_failure: bool = True) -> Reply:
    """Print the replies to a request, and return the last."""
    shown = None
    while True:
        reply = bridge.snapshot().reply
        assert reply
        failed = reply.final and not reply.ok
        if reply != shown and reply.answer is not Answer.ASKED and (show_failure or not failed):
            printer.result("reply", reply.describe(), **asdict(shown := reply))
        if reply.final:
            return reply
        time.sleep(0.02)


def _show_keys(learned: frozenset[str], printer: Printer) -> None:
    missing = [key for key in KEYS if key not in learned]
    present = [key for key in KEYS if key in learned]
    text = f"Learned: {', '.join(present) or 'none'}\nNot learned: {', '.join(missing) or 'none'}"
    printer.result("keys", text, learned=present, missing=missing)


def _prompt(printer: Printer, question: str, *choices: str) -> str:
    """One of ``choices``, or nothing for Enter and where there is nobody to ask."""
    while not printer.as_json:
        print(question, end=" > ", flush=True)
        line = sys.stdin.readline()
        if not (line and sys.stdin.isatty()):
            print(line.strip())
        if (answer := line.strip().lower()) in ("", *choices):
            return answer
    return ""
