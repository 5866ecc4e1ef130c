"""The frame around the screens: moving between them, resizing, and the 32 Hz redraw."""

import argparse
import itertools
import math
import threading
import tkinter as tk
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from tkinter import ttk
from typing import Any

from bmci.console.printer import Printer
from bmci.control.settings import Action
from bmci.control.states import State, StateChange
from bmci.errors import BmciError
from bmci.events import Attention, Event, Notice
from bmci.outputs.alerts import Call, CallSounded
from bmci.runtime.engine import Snapshot
from bmci.runtime.live import Live
from bmci.runtime.source_table import is_device
from bmci.session.request_kinds import Choose
from bmci.store.profiles import Profile, with_first_sensor
from bmci.system.log import log

from . import ORDER
from .banner import Banner
from .question import QuestionScreen, ask_to_record, what_is_lost
from .screen import Button, Screen
from .screens import SCREENS
from .status import StatusLine
from .theme import SMALLEST, Look

_FRAME_MS = 31
_FRAMES_PER_STATUS = 4
# The rest either have a screen of their own or stand in the banner while they last.
_SAID = (
    "profile",
    "stalled",
    "samples-lost",
    "sample-rate",
    "calibration-refused",
    "file",
    "speech-failed",
    "display",
)


class Window:
    """It implements ``Host`` for the screens."""

    def __init__(
        self,
        root: tk.Tk,
        live: Live,
        args: argparse.Namespace,
        printer: Printer,
        notices: Sequence[Notice],
        stop: threading.Event,
    ) -> None:
        self.root, self.live, self._printer, self._stop = root, live, printer, stop
        self.look = Look(root)
        self.counts: Counter[str] = Counter()
        self.checking = False  # is this the quick check, from which Done leads back to control?
        self._fullscreen = args.fullscreen or live.profile.window.fullscreen
        self._frames = itertools.count()
        self._call: Screen | None = None
        self._question: QuestionScreen | None = None
        self._pressed_at: tuple[int, int] | None = None
        live.engine.seconds_limit = self._seconds = args.seconds or math.inf
        self._build()
        for notice in notices:
            if notice.topic != "simulated":
                self.status.say(notice.message, lasting=notice.topic == "profile-damaged")
        first = "signal" if args.source else "sensor"
        self.name = args.screen or ("control" if live.profile.window.set_up else first)
        self.came_from = self.name
        self.screen = self._open(self.name)
        if args.awake:
            live.engine.request(Choose(Action.RESUME))
        self._tick()
        root.deiconify()

    def _build(self) -> None:
        root = self.root
        scale = max(root.winfo_fpixels("1i") / 96, 1.0)
        width = min(round(800 * scale), root.winfo_screenwidth())
        height = min(round(480 * scale), root.winfo_screenheight())
        root.title("bmci")
        root.geometry(f"{width}x{height}")
        root.minsize(*SMALLEST)
        root.attributes("-fullscreen", self._fullscreen)
        self._size = width, height
        self.look.update(self.live.profile.window.theme, width, height)
        bar = ttk.Frame(root)
        self._back = ttk.Button(bar, text="\u25c0 Back", command=lambda: self.screen.back())
        self._title = ttk.Label(bar, style="Title.TLabel", width=1, anchor="center")
        self._options = ttk.Button(bar, text="Options", command=lambda: self.go("options"))
        self._next = ttk.Button(bar, command=lambda: self._forward.press())
        self._forward = Button("", lambda: None)
        for n, widget in enumerate((self._back, self._title, self._options, self._next)):
            widget.grid(row=0, column=n, sticky="nsew", padx=3, pady=3)
        bar.columnconfigure(1, weight=1)
        self.body = ttk.Frame(root)
        self.status = StatusLine(root, self.look, self.body)
        self._banner = Banner(self)
        bar.pack(fill="x")
        self.status.pack(side="bottom", fill="x")
        self.body.pack(fill="both", expand=True)
        root.protocol("WM_DELETE_WINDOW", root.quit)
        root.report_callback_exception = self._failed
        root.bind("<Configure>", self._resized)
        root.bind("<Key>", self._key)
        root.bind("<ButtonPress-1>", self._press)
        root.bind("<ButtonRelease-1>", self._release)

    def turn(self, step: int) -> None:
        if self.name in ORDER and 0 <= (n := ORDER.index(self.name) + step) < len(ORDER):
            self.go(ORDER[n])

    def go(self, name: str, *, begin: bool = True) -> None:
        self._ask(None)
        self.screen.destroy()
        self.came_from, self.name = self.name, name
        self.screen = self._open(name, begin)

    def _open(self, name: str, begin: bool = True) -> Screen:
        # In control no button has the focus: the person's own switch may be pressing keys.
        (self.root if name == "control" else self._next).focus_set()
        screen = SCREENS[name](self)
        screen.pack(fill="both", expand=True)
        self.retitle(screen.title)
        self._back.state(["disabled" if name == ORDER[0] else "!disabled"])
        self._options.state(["disabled" if name == "options" else "!disabled"])
        self._printer.result("screen", None, screen=name)
        if begin:
            self.live.engine.request(screen.begin())
        return screen

    def retitle(self, title: str) -> None:
        self._title.configure(text=title)

    def change(self, profile: Profile) -> bool:
        """Save and apply a change of settings, or say why not, or ask first."""
        if loss := what_is_lost(self.live.profile, profile):
            answers = [
                Button("No, keep it as it is", lambda: None, main=True),
                Button("Yes, change it", partial(self._apply, profile)),
            ]
            self._ask(QuestionScreen(self, "Are you sure?", loss, answers))
            return False
        return self._apply(profile)

    def _apply(self, profile: Profile) -> bool:
        old, engine = self.live.profile, self.live.engine
        try:
            if is_device(profile.input.source) and not self.live.has_sensor:
                profile = with_first_sensor(profile)
            self.live.change(profile)
        except BmciError as error:
            self.status.say(str(error))
        if self.live.engine is not engine:
            self.live.engine.seconds_limit = self._seconds
            self.live.engine.request(self.screen.begin())
        if self.live.profile.window.fullscreen != old.window.fullscreen:
            self._fill_screen(profile.window.fullscreen)
        return self.live.profile == profile

    def _ask(self, question: QuestionScreen | None) -> None:
        if self._question:
            self._question.destroy()
        self._question = question

    def _show_question(self, snapshot: Snapshot) -> None:
        if self._question and not self._question.winfo_exists():
            self._question = None  # it has been answered
        # In control the picture is the person's, and recording stays off until another day.
        due = self.live.profile.window.ask_to_record and self.name != "control"
        if due and self.live.has_sensor and not (self._question or self._call):
            self._ask(ask_to_record(self))
        if self._question:
            self._question.show(snapshot)

    def _fill_screen(self, on: bool) -> None:
        self._fullscreen = on
        self.root.attributes("-fullscreen", on)

    def _tick(self) -> None:
        self.root.after(_FRAME_MS, self._tick)
        for event in self.live.poll():
            self._hear(event)
        engine = self.live.engine
        snapshot = engine.snapshot
        if self._stop.is_set() or snapshot.view.t >= self._seconds:
            self.root.quit()
        self.look.update(self.live.profile.window.theme, *self._size)
        self._show_call(snapshot.view.control.calling)
        if next(self._frames) % _FRAMES_PER_STATUS == 0:
            self.root.winfo_pointerx()  # which waits for the display, so that its freezing shows
            self._banner.show(engine.health.report, snapshot)
            self.status.show(engine, snapshot)
        old, self._forward = self._forward, self.screen.forward(snapshot)
        if (old.text, old.main) != (self._forward.text, self._forward.main):
            style = "Main.TButton" if self._forward.main else "TButton"
            self._next.configure(text=self._forward.text, style=style)
        (self._call or self.screen).show(snapshot)
        self._show_question(snapshot)
        engine.drawn()

    def _hear(self, event: Event) -> None:
        self.counts[event.name] += 1
        if self._printer.as_json:
            self._printer.event(event)
        if isinstance(event, Notice) and event.topic in _SAID and self.name != "calibration":
            self.status.say(event.message)
        if isinstance(event, Notice) and event.topic == "pages":
            self.status.say(event.message, lasting=True)
        if isinstance(event, Attention):
            self.root.deiconify()
            self.root.lift()
        if isinstance(event, CallSounded) and event.call is Call.TEST:
            self.status.say(f"{event.describe()} Can you hear it where you will be?")
        if isinstance(event, StateChange) and event.state is State.OFFER and self.name != "control":
            self.go("control", begin=False)  # the person has woken it from another screen
        self.screen.hear(event)

    def _show_call(self, calling: bool) -> None:
        if calling == bool(self._call):
            return
        if self._call:
            self._call.destroy()
        self._call = SCREENS["call"](self) if calling else None
        self.root.attributes("-fullscreen", calling or self._fullscreen, "-topmost", calling)
        if self._call:
            self._ask(None)
            self.root.deiconify()
            self.root.lift()

    def _resized(self, event: "tk.Event[tk.Misc]") -> None:
        if event.widget is self.root:
            self._size = event.width, event.height

    def _key(self, event: "tk.Event[tk.Misc]") -> None:
        widget, key = event.widget, event.keysym
        if key in ("Return", "KP_Enter") and isinstance(widget, ttk.Button):
            widget.invoke()
        elif key in ("Up", "Down"):
            if other := widget.tk_focusPrev() if key == "Up" else widget.tk_focusNext():
                other.focus_set()
        elif key in ("F11", "Escape"):
            self._fill_screen(key == "F11" and not self._fullscreen)
        elif key in ("Left", "Right") and not isinstance(widget, ttk.Entry):
            self._step(key == "Right")

    def _step(self, forward: bool) -> None:
        if self._call:
            return
        if not forward:
            self.screen.back()
        elif self.name != "control":
            self.screen.forward(self.live.engine.snapshot).press()

    def _press(self, event: "tk.Event[tk.Misc]") -> None:
        self.live.engine.health.attend()
        on_control = isinstance(event.widget, ttk.Button | ttk.Entry)
        self._pressed_at = None if on_control else (event.x_root, event.y_root)

    def _release(self, event: "tk.Event[tk.Misc]") -> None:
        """A swipe turns the screens like pages."""
        if start := self._pressed_at:
            across, down = event.x_root - start[0], event.y_root - start[1]
            if abs(across) > max(self._size[0] / 5, 2 * abs(down)):
                self._step(across < 0)

    def _failed(self, kind: type[BaseException], error: BaseException, trace: Any) -> None:
        if isinstance(error, BmciError):
            self.status.say(str(error))
        elif isinstance(error, BrokenPipeError):
            self._printer.as_json = False
        else:
            log("The window failed", error)
            self.counts["window-fault"] += 1
            self.status.say(f"The window met a fault of its own ({error!r}). Control goes on.")

    def mark_set_up(self) -> None:
        """From now on, open ready for use."""
        profile = self.live.profile
        if not profile.window.set_up and self.live.has_sensor:
            self.change(replace(profile, window=replace(profile.window, set_up=True)))
