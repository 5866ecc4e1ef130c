"""The signal test: the trace, its spectrum with the two bands marked, and one plain verdict."""

import numpy as np

from bmci.control.quality import advice
from bmci.control.settings import Band
from bmci.engine import Scope, Snapshot

from .screen import Button, Screen
from .sketch import Box

_COLUMNS = 125
_RANGE_DB = 70.0


class Page(Screen):
    title = "Signal test"

    def set_up(self) -> None:
        self._peak = self._top_db = -np.inf

    def scene(self, snapshot: Snapshot) -> object:
        return snapshot.quality, snapshot.fault, snapshot.scope is None

    def forward(self, snapshot: Snapshot) -> Button:
        if self.window.checking:
            return Button("Done", lambda: self.window.go("control"), main=True)
        return super().forward(snapshot)

    def buttons(self, snapshot: Snapshot) -> list[Button]:
        again = Button("Calibrate again", lambda: self.window.go("calibration"))
        return [again] if self.window.checking else []

    def draw(self, box: Box, snapshot: Snapshot) -> None:
        sketch, colours = self.sketch, self.look.colours
        good = False
        if snapshot.fault or snapshot.quality is None:
            headline, remedy = "Waiting for the signal", ""
        else:
            headline, remedy = advice(snapshot.quality.problems)
            good = not snapshot.quality.problems
        colour = colours.good if good else colours.bad
        sketch.text(box.part(bottom=0.17), f"{'✓' if good else '⚠'} {headline}", 28, colour, True)
        remedy = "Squeeze the muscle: the trace should jump." if good else remedy
        sketch.text(box.part(top=0.17, bottom=0.36), remedy, 16)
        left, right = box.part(0, 0.38, 0.49, 0.85), box.part(0.51, 0.38, 1, 0.85)
        timing = self.window.live.engine.timing
        words = (
            f"Delay: usually {timing.latency_ms['p50']:.1f} ms, 99.9 % within"
            f" {timing.latency_ms['p99.9']:.0f}, worst {timing.latency_ms['max']:.0f}."
            f" Late: {timing.deadline_misses}. Samples lost: {timing.samples_lost}."
        )
        sketch.text(box.part(top=0.94), words, 10, colours.muted)
        sketch.text(box.part(0, 0.86, 0.49, 0.93), "The last 2 seconds", 12, colours.muted)
        sketch.text(
            box.part(0.51, 0.86, 1, 0.93), "0 to 500 Hz, with the two bands", 12, colours.muted
        )
        self._draw_bands(right, snapshot.view.settings.signal.bands)
        sketch.rectangle(left, edge=colours.muted)
        sketch.rectangle(right, edge=colours.muted)
        if snapshot.scope and not snapshot.fault:
            self._plot(snapshot.scope, left, right)

    def _draw_bands(self, box: Box, bands: tuple[Band, Band]) -> None:
        for n, (low, high) in enumerate(bands, 1):
            band = box.part(left=min(low / 500, 1), right=min(high / 500, 1))
            self.sketch.rectangle(band, self.look.colours.panel, self.look.colours.muted)
            self.sketch.text(band.part(-0.5, 0.84, 1.5), str(n), 11, bold=True)

    def _plot(self, scope: Scope, left: Box, right: Box) -> None:
        """Both scales remember the last contraction, so that rest looks small beside it."""
        columns = np.resize(scope.trace, (_COLUMNS, max(len(scope.trace) // _COLUMNS, 1)))
        spans = np.nan_to_num(np.stack([columns.min(axis=1), columns.max(axis=1)], axis=1))
        quiet = float(np.sort(np.abs(spans), axis=None)[_COLUMNS // 5])
        self._peak = max(self._peak * 0.99, float(np.abs(spans).max()), 8 * quiet, 1e-12)
        xs = np.repeat(np.linspace(0, 1, _COLUMNS), 2)
        accent = self.look.colours.accent
        self.sketch.line(_points(left, xs, 0.5 + spans.ravel() / (2.1 * self._peak)), accent, 0.5)
        decibels = 10 * np.log10(np.nan_to_num(scope.power) + 1e-30)
        self._top_db = max(self._top_db - 0.1, float(decibels.max()) + 5)
        heights = np.clip(1 + (decibels - self._top_db) / _RANGE_DB, 0, 1)
        self.sketch.line(_points(right, scope.frequencies_hz / 500, heights), accent, 1.5)


def _points(box: Box, xs: np.ndarray, ys: np.ndarray) -> list[float]:
    points: list[float] = (
        np.c_[box.left + xs * box.width, box.bottom - ys * box.height].ravel().tolist()
    )
    return points
