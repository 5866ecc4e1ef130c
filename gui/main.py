"""The window of bmci: one muscle works the television."""

import argparse
import sys
import threading
from collections.abc import Sequence

from bmci import BmciError, __version__
from bmci.console.flags import examples
from bmci.console.live import (
    add_live_options,
    add_output_options,
    open_live,
    summarise,
    until_signalled,
)
from bmci.console.printer import Printer
from bmci.console.profile_flags import add_control_options
from bmci.events import Notice
from bmci.runtime.launcher import NO_DISPLAY
from bmci.system.lock import AlreadyRunning

from . import ORDER

_EXAMPLES = """\
bmci-gui
bmci-gui --source demo --screen control
bmci-gui --profile Sam --fullscreen"""
_ERROR_SHOWN_MS = 15_000


class _Printer(Printer):
    """Keeps the notices of start-up, since few people see the window's standard output."""

    def __init__(self, as_json: bool) -> None:
        super().__init__(as_json)
        self.notices: list[Notice] = []

    def notice(self, topic: str, message: str) -> None:
        super().notice(topic, message)
        self.notices.append(Notice(0.0, topic, message))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bmci-gui",
        description=__doc__,
        epilog=examples(_EXAMPLES),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"bmci {__version__}")
    parser.add_argument("--json", action="store_true", help="also print events as JSON Lines")
    parser.add_argument("--screen", choices=ORDER, help="the screen to open on")
    parser.add_argument("--fullscreen", action="store_true", help="fill the screen")
    parser.add_argument("--launched", action="store_true", help="show start-up errors in a window")
    add_live_options(parser)
    add_control_options(parser)
    add_output_options(parser)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    printer = _Printer(args.json)
    headless = "Without a window, use: bmci run --source demo"
    try:
        import tkinter as tk

        root = tk.Tk(className="bmci")
    except ImportError:
        printer.error(f"Python's Tk is missing. Install python3-tk. {headless}")
        return 1
    except tk.TclError as error:
        printer.error(f"There is no display to open the window on ({error}). {headless}")
        return NO_DISPLAY
    from .window import Window

    root.withdraw()
    try:
        live = open_live(args, printer, window=True)
        asked = threading.Event()
        with until_signalled(asked.set):
            try:
                live.engine.outputs.require(3)
                window = Window(root, live, args, printer, printer.notices, asked)
                root.update()  # which gives the picture its size
                window.screen.show(live.engine.snapshot)
                root.update_idletasks()
                live.engine.start()
                printer.result("shown", None)
                root.mainloop()
                window.screen.destroy()
            finally:
                live.stop()
        if args.json:
            summarise(live, window.counts, printer)
    except (BmciError, OSError) as error:
        printer.error(str(error))
        if args.launched or sys.stderr is None:
            # It closes by itself: the person could not dismiss a dialog.
            root.title("bmci")
            tk.Message(root, text=str(error), width=440, font=("", -18), padx=20, pady=20).pack()
            root.deiconify()
            root.after(_ERROR_SHOWN_MS, root.quit)
            root.mainloop()
        return AlreadyRunning.STATUS if isinstance(error, AlreadyRunning) else 1
    return 0
