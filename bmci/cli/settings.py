"""The flags that choose and override settings, and the calibration that goes with them."""

import argparse
import re
from dataclasses import replace

from bmci.cli.options import add_file_options, add_profile_option, band_pair
from bmci.cli.printer import Printer
from bmci.control.calibration import Calibration
from bmci.control.settings import Mode, Preset
from bmci.errors import BmciError
from bmci.files import Signal
from bmci.replay import calibrate_signal
from bmci.store.profiles import Profile, current_name, last_good_profile, load_profile, profile_path


def _span(text: str) -> tuple[float, float]:
    number = r"\s*(\d+(?:\.\d*)?|\.\d+)\s*"
    if (match := re.fullmatch(f"{number}:{number}", text)) and float(match[1]) < float(match[2]):
        return float(match[1]), float(match[2])
    raise argparse.ArgumentTypeError(f"{text!r} is not START:END in seconds, such as 7:12")


def add_settings_options(parser: argparse.ArgumentParser) -> None:
    add_profile_option(parser)
    parser.add_argument(
        "--preset",
        choices=[preset.value for preset in Preset],
        help="home (the default) has guards and sleep; paper is exactly the paper",
    )
    parser.add_argument("--bands", type=band_pair, metavar="A-B,C-D", help="two bands in Hz")
    parser.add_argument(
        "--mvc", type=_span, metavar="START:END", help="where a file has its strongest contraction"
    )
    add_file_options(parser)


def add_control_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--mode", choices=[mode.value for mode in Mode], help="how to choose")
    parser.add_argument("--awake", action="store_true", help="start awake")


def chosen_profile(
    args: argparse.Namespace, printer: Printer, *, forgiving: bool = False
) -> Profile:
    """The profile with this command's flags on top.

    With ``forgiving``, a damaged one gives way to its last good copy: the person cannot mend it.
    """
    try:
        profile = load_profile(args.profile)
    except BmciError as error:
        if not (forgiving and (good := last_good_profile(args.profile or current_name()))):
            raise
        profile = good
        printer.notice("profile-damaged", f"Using the last good settings. {error}")
    if args.profile and not profile_path(args.profile).exists():
        printer.notice("profile", f"There is no profile {args.profile!r} yet: using the defaults.")
    if args.preset and args.preset != profile.preset:
        profile = profile.with_preset(Preset(args.preset))
    control = profile.control
    if args.bands:
        control = replace(control, signal=replace(control.signal, bands=args.bands))
    if mode := getattr(args, "mode", None):
        control = replace(control, mode=Mode(mode))
    return replace(profile, control=control)


def calibration_for(
    signal: Signal, profile: Profile, args: argparse.Namespace, printer: Printer, *, strict: bool
) -> Calibration | None:
    """From ``--mvc``, the profile, or else the file's strongest 5 s. Only a cursor needs one.

    With ``strict``, one that holds no real contraction is refused and not merely doubted.
    """
    control, stored = profile.control, profile.calibration
    needed = control.mode is Mode.CURSOR or args.mvc
    if needed and (problem := control.signal.band_problem(signal.rate_hz)):
        raise BmciError(problem)
    if not args.mvc and stored and stored.fits(control.signal) and not stored.simulated:
        return stored
    if not needed:
        return None
    try:
        calibration, doubt = calibrate_signal(signal, control, args.mvc)
    except BmciError as error:
        if args.mvc:
            raise
        next(signal.blocks())  # an unreadable file is an error all the same
        printer.notice("calibration", f"{error} The cursor stays at rest.")
        return None
    if doubt and strict and args.mvc:
        raise BmciError(doubt)
    if doubt and strict:
        printer.notice("calibration", f"{doubt} The cursor stays at rest.")
        return None
    if doubt:
        printer.notice("calibration", f"A live run would refuse this calibration. {doubt}")
    elif not args.mvc:
        printer.notice("calibration", "Calibrated on the file's strongest 5 s; --mvc sets others.")
    return calibration
