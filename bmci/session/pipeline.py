"""From a source's samples to events: resampler, the signal guard and the session, with no I/O."""

from typing import Any, Protocol

from bmci.control.settings import ControlSettings
from bmci.dsp import RATE_HZ
from bmci.events import Event
from bmci.sense.calibration import Calibration
from bmci.sense.quality import Monitor, Problem, Quality, Trust
from bmci.sense.resampling import Samples, SourceResampler
from bmci.session.request_kinds import Begin, Configure, Guard, Interrupt, Request, request_to_data
from bmci.session.session import Session

_SPOILING = (Problem.ROOM_SOUND, Problem.SILENT, Problem.CLIPPING, Problem.HEARTBEAT)


class Journal(Protocol):
    """Takes what a replay needs: the session's signal and requests, in order."""

    def signal(self, samples: Any) -> None: ...
    def event(self, line: dict[str, Any]) -> None: ...
    def withhold(self, on: bool) -> None: ...


class Pipeline:
    def __init__(
        self,
        settings: ControlSettings,
        calibration: Calibration | None,
        source_rate_hz: float,
        full_scale: float | None,
        *,
        simulated: bool = False,
        journal: Journal | None = None,
    ) -> None:
        self.session = Session(settings, calibration, source_rate_hz, simulated=simulated)
        self._journal = journal
        self._held = False
        self._listen(full_scale)

    def _listen(self, full_scale: float | None) -> None:
        rate_hz, signal = self.session.source_rate_hz, self.session.settings.signal
        self._full_scale, self._origin = full_scale, self.session.sample
        self._resampler = SourceResampler(rate_hz, centre=signal.remove_hum)
        self.monitor = Monitor(rate_hz, full_scale, signal.bands)
        self.quality: Quality | None = None
        self._told: tuple[Problem, ...] | None = None
        self._expected: Calibration | None = None

    def process(self, raw: Samples) -> list[Event]:
        return self._run(raw, self._resampler.process(raw))

    def flush(self) -> list[Event]:
        """The end of a file."""
        tail = self._resampler.flush()
        return self._run(tail[:0], tail)

    def apply(self, request: Request) -> list[Event]:
        if self._journal:
            sample = self.session.sample
            line = {"event": "request", "t": sample / RATE_HZ, "sample": sample}
            self._journal.event(line | request_to_data(request))
        signal = self.session.settings.signal
        events = self.session.apply(request)
        if isinstance(request, Configure) and request.settings.signal != signal:
            self._listen(self._full_scale)
        return events

    def reconnect(self, source_rate_hz: float, full_scale: float | None) -> list[Event]:
        events = self.apply(Interrupt(source_rate_hz))
        self._listen(full_scale)
        return events

    def hold(self, held: bool) -> list[Event]:
        """While held, nothing counts, whatever the preset: the signal is late or has a hole."""
        if held == self._held:
            return []
        self._held = held
        return self._guard()

    def renew(self) -> list[Event]:
        """Go on with a new session, so that a new recording replays without the old one."""
        old = self.session
        self.session = Session(
            old.settings,
            old.calibration,
            old.source_rate_hz,
            simulated=old.simulated,
            start_sample=old.sample,
        )
        self._told = None
        return self.apply(Begin(old.activity)) + self._guard()

    def _run(self, raw: Samples, samples: Samples) -> list[Event]:
        if (calibration := self.session.calibration) is not self._expected and calibration:
            self._expected = calibration
            self.monitor.expect(calibration.rest_rms, calibration.peak_rms)
        events: list[Event] = []
        for quality in self.monitor.process(raw, samples):
            old, self.quality = self.quality, quality
            if old and quality.problems == self._told and quality.trust is old.trust:
                continue
            # One sample early, so that the verdict on a tick is in force when that tick is judged.
            end = self._origin + round(quality.t * RATE_HZ)
            cut = end - 1 - self.session.sample
            events += self._give(samples[:cut])
            samples = samples[cut:]
            if quality.problems != self._told:
                self._told = quality.problems
                events.append(
                    Quality(end / RATE_HZ, quality.problems, quality.mains_hz, quality.trust)
                )
            events += self._guard()
        return events + self._give(samples)

    def _give(self, samples: Samples) -> list[Event]:
        if self._journal:
            self._journal.signal(samples)
        return self.session.process(samples)

    def _guard(self) -> list[Event]:
        quality, trust = self.quality, Trust.ALL
        if self._held:
            trust = Trust.NONE
        elif quality and self.session.settings.signal.guards:
            trust = quality.trust
        problems = quality.problems if quality else ()
        guard = Guard(trust, next((p for p in problems if p in _SPOILING), None))
        if guard == self.session.guard:
            return []
        if self._journal:
            self._journal.withhold(guard.room_sound)
        return self.apply(guard)
