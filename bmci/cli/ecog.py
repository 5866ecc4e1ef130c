"""Decode movement, force or muscle activity from ECoG, after Shin et al. (2014)."""

import argparse
import csv
import io
from pathlib import Path
from typing import Any

import numpy as np

from bmci.console.flags import add_command, positive
from bmci.console.printer import Printer
from bmci.errors import BmciError
from bmci.files import Signal, open_channels
from bmci.neuro.ecog import LAGS_S, EcogDecoder
from bmci.neuro.envelopes import BANDS, FRAME_HZ, GAUSSIAN, Band
from bmci.neuro.questions import Answers, answer_questions
from bmci.neuro.reports import check_outputs, ecog_page
from bmci.neuro.samples import Samples
from bmci.neuro.solvers import SOLVERS
from bmci.neuro.study import DecodingScore, check_targets
from bmci.system.paths import write_atomically

_DECODE = """\
bmci ecog decode grip.vhdr --inputs 'ECOG_*' --target FORCE
bmci ecog decode reach.edf --inputs 'G*' --target X Y Z --method sparse --report reach.html
bmci ecog decode monday.edf --inputs 'G*' --target BICEPS --emg --save biceps.npz"""
_APPLY = "bmci ecog apply biceps.npz tuesday.edf --target BICEPS --out tuesday.csv"
EXAMPLES = f"{_DECODE}\n{_APPLY}"
_NAMES: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "NAME"}


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", dest="action", required=True)
    decode = add_command(actions, "decode", "Fit a decoder and cross-validate it.", _DECODE)
    apply = add_command(actions, "apply", "Run a saved decoder over a recording.", _APPLY)
    apply.add_argument("decoder", type=Path, help="a file from decode --save")
    for action in (decode, apply):
        add = action.add_argument
        add("file", type=Path, help="BrainVision, EDF, BDF, a table or .npz")
        add("--rate", type=positive, metavar="HZ", help="samples a second, where the file has none")
        add("--target", **_NAMES, required=action is decode, help="the channels to predict")
    apply.add_argument("--out", type=Path, metavar="CSV", help="write the predictions here")
    add = decode.add_argument
    add("--inputs", "--channel", **_NAMES, required=True, help="names, numbers or patterns")
    add("--method", choices=SOLVERS, default="pls", help="the regression (default: pls)")
    add("--bands", type=_bands, help="7, 9 (default) or a list in Hz, such as 8-30,60-140")
    add("--lags", type=_lags, default=LAGS_S, metavar="MS", help="default: 0,100,200,300,400")
    add("--emg", action="store_true", help="the targets are raw EMG: rectify and smooth them")
    add("--shifts", type=_count, default=19, metavar="N", help="runs for chance (default: 19)")
    add("--questions", action="store_true", help="which electrodes, how many, which bands?")
    add("--save", type=Path, metavar="NPZ", help="write a decoder fitted to the whole recording")
    add("--report", type=Path, metavar="HTML", help="draw the figures; implies --questions")


def run(args: argparse.Namespace, printer: Printer) -> None:
    (_decode if args.action == "decode" else _apply)(args, printer)


def _decode(args: argparse.Namespace, printer: Printer) -> None:
    check_outputs([args.save, args.report], args.file)
    inputs, targets = _open(args, args.inputs), _open(args, args.target)
    notes = []
    if shared := [name for name in inputs.names if name in targets.names]:
        if not (others := [name for name in inputs.names if name not in shared]):
            raise BmciError("The inputs are all targets. Choose the ECoG channels with --inputs.")
        inputs = open_channels(args.file, others, args.rate)
        notes.append(f"Left out of the inputs, for being a target: {', '.join(shared)}.")
    decoder = EcogDecoder(
        inputs.rate_hz, args.method, bands=args.bands, lags_s=args.lags, emg=args.emg, progress=True
    )
    if args.bands is None and len(decoder.bands) < len(BANDS):
        notes.append(f"At {inputs.rate_hz:g} Hz only the lowest {len(decoder.bands)} bands fit.")
    study = decoder.study(inputs, targets)
    _tell(printer, *inputs.notes, *targets.notes, *notes, *study.notes)
    score = study.score(args.shifts)
    method = f"{args.method} on {len(study.electrodes)} electrodes, 5 contiguous folds"
    summary = _print_score(printer, score, method)
    if args.save:
        decoder.fit_study(study).save(args.save)
        printer.result("saved", f"Saved the decoder as {args.save}", path=str(args.save))
    if args.questions or args.report:
        _print_answers(printer, answers := answer_questions(study))
        if args.report:
            title = f"ECoG decoding of {args.file.name}"
            ecog_page(title, summary, study, score, answers).write(args.report)
            printer.result("report", f"Wrote {args.report}", path=str(args.report))


def _apply(args: argparse.Namespace, printer: Printer) -> None:
    check_outputs([args.out], args.file, args.decoder)
    decoder = EcogDecoder.load(args.decoder)
    decoder.progress = True
    inputs = open_channels(args.file, decoder.channels_, args.rate)
    targets = _open(args, args.target) if args.target else None
    if targets and len(targets.names) != len(decoder.targets_):
        raise BmciError(
            f"The decoder predicts {', '.join(decoder.targets_)}. Give one --target each."
        )
    if (lost := decoder.live_ & ~Samples.of(inputs, "X", inputs.rate_hz).varying()).any():
        raise BmciError(
            f"{inputs.names[lost.argmax()]!r} is flat here, but the decoder relies on it. "
            "Fit a decoder without that channel."
        )
    guess = decoder.predict(inputs)
    t = np.arange(1, len(guess) + 1) / FRAME_HZ
    _tell(printer, *inputs.notes)
    if targets:
        truth = Samples.of(targets, "y", targets.rate_hz).frames(decoder.emg)
        _tell(printer, *targets.notes)
        # Until the longest lag has filled, the decoder has too little to go on.
        start = round(max(decoder.lags_s) * FRAME_HZ) + len(GAUSSIAN)
        kept = slice(start, min(len(truth), len(guess)))
        check_targets(targets.names, truth[kept])
        score = DecodingScore.of(targets.names, t[kept], truth[kept], guess[kept])
        _print_score(printer, score, "a saved decoder")
    if args.out or not (targets or printer.as_json):
        rows = csv.writer(table := io.StringIO(), lineterminator="\n")
        rows.writerow(["time_s", *(f"predicted {name}" for name in decoder.targets_)])
        rows.writerows(np.column_stack([t, guess]).tolist())
        if not args.out:
            print(table.getvalue(), end="")
            return
        write_atomically(args.out, table.getvalue().encode())
        printer.result("saved", f"Wrote {len(guess)} frames to {args.out}", path=str(args.out))
    elif not targets:
        for time_s, values in zip(t.tolist(), guess.tolist(), strict=True):
            printer.result("prediction", None, t=time_s, values=values)


def _open(args: argparse.Namespace, patterns: list[str]) -> Signal:
    """A name may hold a comma, so commas part names only where the whole finds nothing."""
    try:
        return open_channels(args.file, patterns, args.rate)
    except BmciError:
        if (parts := ",".join(patterns).split(",")) == patterns:
            raise
    return open_channels(args.file, parts, args.rate)


def _tell(printer: Printer, *notes: str) -> None:
    for note in dict.fromkeys(notes):
        printer.notice("recording", note)


def _print_score(printer: Printer, score: DecodingScore, method: str) -> str:
    text = f"R2 {score.r2:.3f}, nRMSE {score.nrmse:.3f} ({method})."
    chance = {}
    if score.shifted_r2:
        verdict = "above" if score.p_value <= 0.05 and score.r2 > 0 else "not shown to be above"
        text += f" This is {verdict} chance: R2 {score.chance_r2:.3f}, p = {score.p_value:.2g}."
        chance = {"chance_r2": score.chance_r2, "p_value": score.p_value}
    targets = [dict(zip(("name", "r2", "nrmse"), row, strict=True)) for row in score.each]
    printer.result("score", text, r2=score.r2, nrmse=score.nrmse, **chance, targets=targets)
    if len(targets) > 1 and not printer.as_json:
        for name, r2, nrmse in score.each:
            print(f"  {name}: R2 {r2:.3f}, nRMSE {nrmse:.3f}")
    return text


def _print_answers(printer: Printer, answers: Answers) -> None:
    for name, r2 in answers.electrode_r2.items():
        printer.result("electrode", f"Electrode {name} alone: R2 {r2:.3f}", name=name, r2=r2)
    for count, best in answers.by_performance.items():
        first = answers.by_location[count]
        text = f"With {count}: R2 {best:.3f} by performance, {first:.3f} by location"
        printer.result("electrodes", text, count=count, by_performance=best, by_location=first)
    shares = answers.weight_share.sum(axis=1).tolist()
    for (band, r2), share in zip(answers.band_r2.items(), shares, strict=True):
        text = f"Band {band} Hz: {share:.0%} of the weights, R2 {r2:.3f} alone"
        printer.result("band", text, band=band, share=share, r2=r2)


def _bands(text: str) -> tuple[Band, ...]:
    if text in ("7", "9"):
        return BANDS[: int(text)]
    try:
        return tuple((float(a), float(b)) for a, b in (band.split("-") for band in text.split(",")))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not 7, 9 or like 8-30,60-140") from None


def _lags(text: str) -> list[float]:
    return [_count(lag) / 1000 for lag in text.split(",")]


def _count(text: str) -> int:
    if not (text.strip().isdecimal() and int(text) < 10_000):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 to 9999")
    return int(text)
