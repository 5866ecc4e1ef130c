"""The one place where a source, control, the outputs and the store meet.

Everything reaches the engine's thread through one queue, in order. That thread waits for nothing
else: outputs and the recorder have threads of their own, and the owner collects events by ``poll``.
"""

import math
import queue
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from bmci.control.settings import Action
from bmci.dsp import RATE_HZ
from bmci.events import Cue, Event, Notice, Tone
from bmci.outputs import Outputs
from bmci.runtime.dispatch import Dispatcher
from bmci.runtime.health import Health
from bmci.runtime.rotation import Rotation
from bmci.runtime.timing import SignalClock, Stopwatch, Timing
from bmci.sense.calibration import Calibration
from bmci.sense.quality import Quality, Trust
from bmci.sense.resampling import Samples
from bmci.session.pipeline import Pipeline
from bmci.session.request_kinds import Activity, Begin, Choose, Configure, Request
from bmci.session.session import View
from bmci.sources.source import BLOCK_S, Block, Connected, Ended, Fault, SampleSink, Source
from bmci.store.profiles import Profile
from bmci.store.recorder import Recorder
from bmci.system.log import log
from bmci.training.plan import Plan

_STALE_S = 0.5  # older signal answered a screen that had stopped, so it must not count
_SILENT_S = 0.5
_OPENING_S = 8.0
_SUSPEND_S = 2.0
_STOPPED = "The signal has stopped. Check the sensor's plug; bmci goes on when it is back."


class Scope(NamedTuple):
    trace: Samples
    frequencies_hz: Samples
    power: Samples


class Snapshot(NamedTuple):
    view: View
    calibration: Calibration | None
    plan: Plan | None  # where training would resume
    quality: Quality | None  # None until there is signal
    fault: str | None
    scope: Scope | None  # only while the signal is being watched


class Engine:
    """``outputs`` are values of ``--output``. Call ``start``, then ``poll``, then ``stop``."""

    def __init__(
        self,
        source: Source,
        profile: Profile,
        outputs: Sequence[str] = (),
        *,
        sound: bool = True,
        block_s: float = BLOCK_S,
    ) -> None:
        self.source, self._profile = source, profile
        self._inbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._news = threading.Event()
        self._sink = SampleSink(self._inbox.put, block_s)
        self.outputs = Outputs(
            profile.outputs, outputs, self._inbox.put, device_id=profile.name, sound=sound
        )
        # The simulated user must not work a real television unless it was asked to.
        self.sends = bool(outputs) or not source.simulated
        self.recorder = Recorder(profile.recording, self._inbox.put)
        self._dispatcher = Dispatcher(source, self.outputs, self.recorder, self.sends)
        self._dispatch, self._keep = self._dispatcher.dispatch, self._dispatcher.keep
        self._rotation = Rotation(self.recorder, profile.name, source)
        self._health = Health()
        self._pipeline = self._new_pipeline(profile)
        self._stopwatch = Stopwatch(block_s)
        self._stream: Connected | None = None
        self._clock = SignalClock(RATE_HZ)
        self._fault: str | None = None
        self._scope: Scope | None = None
        self._due = math.inf
        self._lead_s = time.time() - time.monotonic()
        self._hold_until_t = 0.0
        self._stale = False
        self.seconds_limit = math.inf  # of signal
        self.snapshot_s = 0.0  # how old the owner lets a snapshot grow while there are only frames
        self._snapshot_due = 0.0
        self.ended = False
        self._publish()
        self._thread = threading.Thread(target=self._run, name="bmci-engine", daemon=True)

    def start(self) -> None:
        # A busy Python thread then keeps the audio callback waiting 1 ms at most, and not 5.
        sys.setswitchinterval(0.001)
        self._due = time.monotonic() + _OPENING_S
        self._rotation.begin(self._pipeline.session)
        self._thread.start()
        self.source.start(self._sink)

    def end(self) -> None:
        """Take no more signal. Unlike ``stop``, this is safe in a signal handler."""
        self.ended = True

    def stop(self) -> None:
        self.end()
        self.source.stop()
        self.outputs.close()
        if self._thread.is_alive():
            self._inbox.put(None)
            self._thread.join(5)
        self.recorder.close()

    def request(self, request: Request) -> None:
        self._inbox.put(request)

    def wait(self, timeout_s: float) -> None:
        """Sleep for so long, or until there is a new snapshot."""
        if self._news.wait(timeout_s):
            self._news.clear()

    def poll(self) -> list[Event]:
        return self._dispatcher.collect()

    @property
    def timing(self) -> Timing:
        return self._stopwatch.timing()

    def _new_pipeline(self, profile: Profile) -> Pipeline:
        return Pipeline(
            profile.control,
            profile.calibration,
            self.source.rate_hz or RATE_HZ,
            None,
            simulated=self.source.simulated,
            journal=self.recorder,
        )

    def _run(self) -> None:
        message: object = ()
        while message is not None:
            try:
                message = self._inbox.get(timeout=_SILENT_S / 2)
            except queue.Empty:
                message = ()
            try:
                now = time.monotonic()
                self._watch(now, idle=message == ())
                self._take(message)
                if self._dispatcher.has_news or self.ended or now >= self._snapshot_due:
                    self._publish()
                elif self.source.simulated:  # it must see every block
                    self._sink.view = self._pipeline.session.view
            except Exception as error:
                log("The engine failed", error)
                self._recover(error)

    def _take(self, message: object) -> None:
        match message:
            case Block():
                self._take_block(message)
            case Connected():
                self._stream, self._clock = message, SignalClock(message.rate_hz)
                self._dispatch(self._pipeline.reconnect(message.rate_hz, message.full_scale))
            case Fault():
                self._lose_signal(message.message)
            case Ended() if not self.ended:
                self._dispatch(self._pipeline.flush())
                self.ended = True
            case Notice():
                self._keep(replace(message, t=self._t))
            case Event():
                self._keep(message)
            case Begin() | Choose() | Configure():
                self._dispatch(self._pipeline.apply(message))
                self._dispatcher.has_news = True
            case threading.Event():
                message.set()

    def _take_block(self, block: Block) -> None:
        assert self._stream
        raw = self._stream.ring.read(block.samples)
        if self.ended:
            return
        if self._fault:
            self._fault = None
            self._keep(Notice(self._t, "input-back", "The signal is back."))
        captured_at = self._clock.captured_at(block.samples + block.lost, block.at)
        stale = time.monotonic() - captured_at > _STALE_S
        if stale and not self._stale:
            self._keep(Notice(self._t, "stalled", "bmci fell behind, so old twitches are ignored."))
        if block.lost:
            if self._t >= self._hold_until_t:
                self._keep(Notice(self._t, "samples-lost", "Some of the signal was lost."))
            self._hold_until_t = self._t + 0.25
        self._stale = stale
        events = self._pipeline.hold(stale or self._t < self._hold_until_t)
        self._dispatch(events + self._pipeline.process(raw), captured_at)
        now = time.monotonic()
        self._due = now + _SILENT_S
        self._stopwatch.add(now - block.at, block.lost)
        if self._t >= self.seconds_limit:
            self.ended = True
        if self._rotation.is_due(self._pipeline.session):
            self._rotation.begin(self._pipeline.session)
            self._dispatch(self._pipeline.renew())

    def _watch(self, now: float, idle: bool) -> None:
        """The faults that announce themselves only by what does not happen."""
        # Only the wall clock runs while the computer is suspended.
        lead_s, self._lead_s = self._lead_s, time.time() - now
        if self._lead_s - lead_s > _SUSPEND_S:
            self._lose_signal("The computer was suspended.")
        if idle and now > self._due and not self._fault and not self.ended:
            self._lose_signal(_STOPPED)
        session = self._pipeline.session
        blocked = bool(self._fault) or session.guard.trust is Trust.NONE
        if self._health.chimes(now, blocked and session.activity is Activity.CONTROL):
            self._dispatch([Cue(self._t, Tone.FAULT, "Check the sensor")])

    def _lose_signal(self, message: str) -> None:
        if not self._fault and self._stream:
            self._dispatch(self._pipeline.reconnect(self._stream.rate_hz, self._stream.full_scale))
        if message != self._fault:
            self._fault = message
            self._keep(Notice(self._t, "input-lost", message))

    def _recover(self, error: Exception) -> None:
        """A fault of ours must not leave the person with a dead program, or end their call."""
        old, self._pipeline = self._pipeline, self._new_pipeline(self._profile)
        self._pipeline.session = old.session
        with suppress(Exception):
            self._rotation.begin(self._pipeline.session)
            events = self._pipeline.renew() + self._pipeline.apply(Begin(Activity.CONTROL))
            if self.snapshot.view.remote.calling:
                events += self._pipeline.apply(Choose(Action.HELP))
            self._dispatch(events)
            self._fault = None
            self._lose_signal(f"bmci met a fault of its own ({error!r}) and has started afresh.")
            self._publish()

    def _publish(self) -> None:
        pipeline, session = self._pipeline, self._pipeline.session
        if session.activity is not Activity.WATCH or pipeline.quality is None:
            self._scope = None
        elif pipeline.quality is not self.snapshot.quality:
            self._scope = Scope(pipeline.monitor.trace(), *pipeline.monitor.spectrum())
        plan = trainer.plan if (trainer := session.trainer) else None
        self._sink.view = view = session.view
        self.snapshot: Snapshot = Snapshot(
            view, session.calibration, plan, pipeline.quality, self._fault, self._scope
        )
        self._dispatcher.has_news = False
        self._snapshot_due = time.monotonic() + self.snapshot_s
        if not self._news.is_set():
            self._news.set()

    @property
    def _t(self) -> float:
        return self._pipeline.session.sample / RATE_HZ
