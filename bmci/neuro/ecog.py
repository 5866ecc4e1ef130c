"""A linear decoder of movement from ECoG, which can be saved and then run block by block."""

import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from bmci.dsp import design
from bmci.errors import BmciError
from bmci.files import Signal, load_arrays
from bmci.neuro.arrays import Array, checked, require_fit
from bmci.neuro.envelopes import BANDS, FRAME_HZ, GAUSSIAN, Amplitudes, Band, check_rate, envelopes
from bmci.neuro.progress import progress
from bmci.neuro.samples import Recording, Samples, as_table
from bmci.neuro.solvers import SOLVERS
from bmci.neuro.study import Study
from bmci.system.paths import write_atomically

LAGS_S = (0.0, 0.1, 0.2, 0.3, 0.4)
_LONGEST_LAG_S = 5
_CACHED_VALUES = 1 << 15
_VERSION = 1
_SETTINGS = ("rate_hz", "method", "bands", "lags_s", "emg")
_LEARNT = ("weights_", "intercepts_", "channels_", "units_", "live_", "targets_")


class EcogDecoder:
    """``X`` is (samples, channels) at ``rate_hz``, or a ``Signal``, which is read as a stream.

    ``y`` has a column for each target, at the rate of ``X`` or at 100 Hz; ``emg`` says that it is
    raw EMG. Output comes at 100 Hz. ``bands`` defaults to those of the nine that the rate allows.
    """

    def __init__(
        self,
        rate_hz: float,
        method: str = "pls",
        *,
        bands: Sequence[Band] | None = None,
        lags_s: Sequence[float] = LAGS_S,
        emg: bool = False,
        progress: bool = False,
    ) -> None:
        check_rate(rate_hz)
        if method not in SOLVERS:
            raise BmciError(f"There is no method {method!r}. Use {' or '.join(SOLVERS)}.")
        if bands is None:
            bands = [band for band in BANDS if band[1] < rate_hz / 2]
        edges = checked(bands, "bands", "band", "edge")
        if edges.shape[1] != 2 or not len(edges):
            raise BmciError("Give each band as its low and its high edge in Hz.")
        for low, high in edges:
            design.bandpass(rate_hz, low, high)  # refuses a band that does not fit
        lags = checked(lags_s, "lags", "lag") * FRAME_HZ
        whole = np.clip(lags.round(), 0, _LONGEST_LAG_S * FRAME_HZ).astype(int)
        if not len(lags) or not np.allclose(lags, whole):
            raise BmciError(f"Give lags in whole steps of 10 ms, from 0 to {_LONGEST_LAG_S} s.")
        self.rate_hz, self.method, self.progress = float(rate_hz), method, progress
        self.emg = bool(emg)
        self.bands = tuple((float(low), float(high)) for low, high in edges)
        self._lags: list[int] = np.unique(whole).tolist()
        self.lags_s = tuple(lag / FRAME_HZ for lag in self._lags)

    def transform(self, X: Recording) -> Array:
        """The features before z-scores and lags: (frames, bands, channels)."""
        inputs = Samples.of(X, "X", self.rate_hz)
        amplitudes = Amplitudes(inputs.rate_hz, len(inputs.names), self.bands)
        return np.concatenate(list(envelopes(amplitudes, inputs.seconds())))

    def study(self, X: Recording, y: Recording) -> Study:
        """Work out the features once, for ``score``, ``answer_questions`` and ``fit_study``."""
        target_hz = self.rate_hz
        if not isinstance(X, Signal) and not isinstance(y, Signal):
            X, y = as_table(X, "X"), as_table(y, "y")
            frames = int(len(X) * FRAME_HZ / self.rate_hz)
            if len(y) != len(X) and abs(len(y) - frames) > 1:
                raise BmciError(
                    f"X has {len(X)} samples and y has {len(y)}. Give y {len(X)} rows, or "
                    f"{frames} at {FRAME_HZ} Hz, with time running down the rows of both."
                )
            target_hz = self.rate_hz if len(y) == len(X) else FRAME_HZ
        inputs, targets = Samples.of(X, "X", self.rate_hz), Samples.of(y, "y", target_hz)
        solver = SOLVERS[self.method]
        return Study(
            inputs, targets, self.bands, self._lags, solver, emg=self.emg, shown=self.progress
        )

    def fit(self, X: Recording, y: Recording) -> Self:
        return self.fit_study(self.study(X, y))

    def fit_study(self, study: Study) -> Self:
        """``weights_`` is (targets, lags, bands, channels), in the units of the recording."""
        shape = (len(study.fits), len(self._lags), len(self.bands), -1)
        weights = np.reshape([fit.weights for fit in study.fits], shape)
        self.weights_: Array = np.zeros((*shape[:3], len(study.live)))
        self.weights_[..., study.live] = weights
        centre = weights.sum(axis=1).reshape(len(weights), -1) @ study.centre
        self.intercepts_: Array = np.array([fit.intercept for fit in study.fits]) - centre
        self.channels_, self.units_ = study.inputs.names, study.inputs.units
        self.live_, self.targets_ = study.live, study.target_names
        return self

    def predict(self, X: Recording) -> Array:
        """(frames, targets). Frame k uses the samples before (k + 1) / 100 s and no later one."""
        inputs = Samples.of(X, "X", self.rate_hz)
        stream = self.stream(inputs.rate_hz)
        for name, unit, learnt in zip(inputs.names, inputs.units, self.units_, strict=False):
            if unit and learnt and _plain_unit(unit) != _plain_unit(learnt):
                raise BmciError(
                    f"{name!r} is in {unit}, but the decoder learnt it in {learnt}. "
                    f"Export the recording in {learnt}."
                )
        blocks = progress(inputs.seconds(), "Decoding", self.progress)
        return np.concatenate([stream.process(block) for block in blocks])

    def stream(self, rate_hz: float | None = None) -> "Stream":
        """A fresh causal state, whose ``process(block)`` gives exactly what ``predict`` would."""
        require_fit(self, "weights_")
        return Stream(self, rate_hz or self.rate_hz)

    def save(self, path: str | os.PathLike[str]) -> None:
        require_fit(self, "weights_")
        arrays = {field.rstrip("_"): getattr(self, field) for field in (*_SETTINGS, *_LEARNT)}
        np.savez(file := io.BytesIO(), bmci_ecog_decoder=_VERSION, **arrays)
        write_atomically(Path(path), file.getvalue())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        saved = load_arrays(path)
        version = np.asarray(saved.get("bmci_ecog_decoder", 0)).tolist()
        if isinstance(version, int) and version > _VERSION:
            raise BmciError(f"{path} was saved by a newer bmci. Update bmci, or fit it again.")
        try:
            decoder = cls(**{key: saved[key].tolist() for key in _SETTINGS})
            weights = checked(saved["weights"], "weights", "target", "lag", "band", "channel")
            targets, channels = len(weights), weights.shape[-1]
            decoder.weights_ = weights.astype(float)
            decoder.intercepts_ = checked(saved["intercepts"].reshape(targets), "", "target")
            decoder.live_ = saved["live"].reshape(channels).astype(bool)
            decoder.targets_ = tuple(map(str, saved["targets"].reshape(targets)))
            decoder.channels_ = tuple(map(str, saved["channels"].reshape(channels)))
            decoder.units_ = tuple(map(str, saved["units"].reshape(channels)))
            shape = (len(decoder.lags_s), len(decoder.bands))
            fits = weights.shape[1:3] == shape and saved["emg"].size == 1
            if version == _VERSION and fits and decoder.live_.any():
                return decoder
        except (BmciError, KeyError, TypeError, ValueError):
            pass
        raise BmciError(f"{path} is not a whole decoder. Make one with `bmci ecog decode --save`.")


class Stream:
    """A decoder at work on one recording.

    All that follows the rectifier is linear, so the weights come first and the smoothing last,
    when there are only a few numbers left to smooth.
    """

    def __init__(self, decoder: EcogDecoder, rate_hz: float) -> None:
        self._live, self._intercepts = decoder.live_, decoder.intercepts_
        self._amplitudes = Amplitudes(rate_hz, int(self._live.sum()), decoder.bands)
        weights = decoder.weights_.compress(self._live, axis=-1)
        self._weights = weights.reshape(*weights.shape[:2], -1)
        lags = np.round(np.multiply(decoder.lags_s, FRAME_HZ)).astype(int)
        self._recent = np.zeros((lags.max() + len(GAUSSIAN), len(lags), len(weights)))
        # Which of the recent frames each lag's Gaussian covers, for the first new frame.
        self._taps = len(self._recent) - lags[:, None] - np.arange(len(GAUSSIAN))
        self._tap_lags = np.arange(len(lags))[:, None]

    def process(self, block: ArrayLike) -> Array:
        """(samples, channels) in; the finished frames out, as (frames, targets)."""
        samples = as_table(block, "X", len(self._live))
        step = _CACHED_VALUES // len(self._live) + 1
        starts = range(0, len(samples) or 1, step)
        return np.concatenate([self._step(samples[start : start + step]) for start in starts])

    def _step(self, samples: Array) -> Array:
        frames = self._amplitudes.process(samples if self._live.all() else samples[:, self._live])
        features = frames.reshape(len(frames), self._weights.shape[2])
        # Unlike matrix products, these sums keep their order whatever the number of frames.
        recent = np.concatenate([self._recent, np.einsum("nf,tlf->nlt", features, self._weights)])
        self._recent = recent[len(frames) :]
        taps = recent[np.arange(len(frames))[:, None, None] + self._taps, self._tap_lags]
        terms = (taps * GAUSSIAN[:, None]).reshape(len(frames), self._taps.size, len(self._weights))
        predictions: Array = self._intercepts + terms.cumsum(axis=1)[:, -1]
        return predictions


def _plain_unit(unit: str) -> str:
    return unit.casefold().replace("\u03bc", "u")
