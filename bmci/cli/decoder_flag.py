"""``--decoder`` on ``run`` and ``replay``: a saved brain decoder in the place of the muscle."""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from bmci.control.settings import Mode
from bmci.errors import BmciError
from bmci.sense.calibration import Calibration
from bmci.sense.cursor import OTHER_WEIGHT, OWN_WEIGHT
from bmci.sense.settings import SignalSettings
from bmci.sources.source import Mixer
from bmci.store.profiles import Profile

# The decoder has guards of its own, and its signal is made here, so it has no hum.
_SIGNAL = SignalSettings(remove_hum=False, guards=False)
_STRONGEST = 0.01  # each band's power in the calibration
_LONGEST_S = 2.5  # a decoded movement is smeared, and lasts longer than a twitch
_BAND_SHARE = 0.25  # of the whole power, on the diagonal


def add_decoder_option(parser: argparse.ArgumentParser) -> None:
    """``args.decoder``, for ``with_decoder``."""
    parser.add_argument(
        "--decoder",
        type=Path,
        metavar="NPZ",
        help="from `bmci ecog decode --save`: one output is the twitch, two steer the cursor;"
        " --channel A,B,C gives it channels that have other names",
    )


def with_decoder(profile: Profile, args: argparse.Namespace) -> tuple[Profile, Mixer]:
    """The decoder's signal, and the profile with the mode and calibration that go with it."""
    # Here, because the decoders would add a third to the start-up of every ordinary run.
    from bmci.neuro.ecog import EcogDecoder
    from bmci.neuro.live import REST_RMS, DecodedMuscle

    if given := next((flag for flag in ("mvc", "bands") if getattr(args, flag)), None):
        raise BmciError(f"--{given} is for a muscle. A decoder knows its own; leave it out.")
    decoder, control = EcogDecoder.load(args.decoder), profile.control
    equations = np.array([[OWN_WEIGHT, -OTHER_WEIGHT], [-OTHER_WEIGHT, OWN_WEIGHT]])
    efforts = (control.cursor.effort_x, control.cursor.effort_y)
    muscle = DecodedMuscle(decoder, _SIGNAL.bands, _STRONGEST * np.linalg.inv(equations) * efforts)
    if args.channel:
        muscle.channels = _in_place_of(decoder.channels_, args.channel)
    profile = replace(profile, input=replace(profile.input, channel=args.channel or ""))
    control = replace(control, signal=_SIGNAL)
    if len(decoder.targets_) == 2:
        return replace(profile, control=control, calibration=_calibration(REST_RMS)), muscle
    if args.mode == Mode.CURSOR:
        raise BmciError("The cursor needs a decoder of two targets. With one, use --mode scan.")
    mode = Mode.SCAN if control.mode is Mode.CURSOR else control.mode
    gestures = replace(control.gestures, longest_s=max(control.gestures.longest_s, _LONGEST_S))
    control = replace(control, mode=mode, gestures=gestures)
    return replace(profile, control=control, calibration=None), muscle


def _in_place_of(learnt: tuple[str, ...], listed: str) -> tuple[str, ...]:
    given = tuple(name.strip() for name in listed.split(","))
    if len(set(given)) != len(given) or len(given) != len(learnt):
        raise BmciError(
            f"The decoder has {len(learnt)} inputs ({', '.join(learnt)}). Give --channel as many"
            " different channels, in that order and parted by commas, or leave it out."
        )
    return given


def _calibration(rest_rms: float) -> Calibration:
    return Calibration(
        _SIGNAL.bands,
        _SIGNAL.order,
        max_power=(_STRONGEST, _STRONGEST),
        rest_power=(0.0, 0.0),
        share=(_BAND_SHARE, _BAND_SHARE),
        rest_rms=rest_rms,
        peak_rms=(_STRONGEST / _BAND_SHARE) ** 0.5,
    )
