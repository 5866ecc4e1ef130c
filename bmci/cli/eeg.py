"""Classify and cluster EEG trials.

A file is .npz with X (trials, channels, samples), y (a label for each trial), fs (Hz) and,
if you like, channels (their names).
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from bmci.console.flags import add_command, positive
from bmci.console.printer import Printer
from bmci.errors import BmciError
from bmci.figures import HtmlPage
from bmci.neuro.eeg import OUTER_FOLDS, EegClassifier
from bmci.neuro.embedding import LocallyLinearEmbedding, TwoMeans, agreement, eigenvalue_features
from bmci.neuro.folds import r2
from bmci.neuro.rbf import model_trial
from bmci.neuro.reports import check_outputs, classify_page, cluster_page
from bmci.neuro.trials import Trials, check_labels, flat_channels

_CLASSIFY = "bmci eeg classify train.npz\nbmci eeg classify train.npz --predict new.npz --json"
_CLUSTER = "bmci eeg cluster train.npz --report patterns.html"
EXAMPLES = f"{_CLASSIFY}\n{_CLUSTER}"


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", dest="action", required=True)
    about = "Learn the labels from slow potentials and rhythms, and cross-validate."
    classify = add_command(actions, "classify", about, _CLASSIFY)
    about = "Model, embed and cluster the trials as Ge, Pan and Al Mamun do."
    cluster = add_command(actions, "cluster", about, _CLUSTER)
    for action in (classify, cluster):
        action.add_argument("file", type=Path, help="the trials, as .npz")
        action.add_argument("--report", type=Path, metavar="HTML", help="draw the figures")
    classify.add_argument("--predict", type=Path, metavar="NPZ", help="label these trials too")
    classify.add_argument("--rate", type=positive, metavar="HZ", help="in place of the files' fs")
    cluster.add_argument("--neighbours", type=int, default=12, metavar="K", help="default: 12")
    cluster.add_argument("--nodes", type=int, default=28, metavar="N", help="a side (default: 28)")


def run(args: argparse.Namespace, printer: Printer) -> None:
    check_outputs([args.report], args.file, getattr(args, "predict", None))
    trials = Trials.load(args.file)
    if (flat := flat_channels(trials.X)).all():
        raise BmciError(f"{args.file} has no trials, or only flat channels. Give it a signal.")
    if flat.any():
        names = ", ".join(np.array(trials.names)[flat])
        printer.notice("recording", f"These channels are flat, and tell nothing: {names}.")
    page = (_classify if args.action == "classify" else _cluster)(args, printer, trials)
    if args.report:
        page.write(args.report)
        printer.result("report", f"Wrote {args.report}", path=str(args.report))


def _classify(args: argparse.Namespace, printer: Printer, trials: Trials) -> HtmlPage:
    if trials.y is None:
        raise BmciError(f"{args.file} has no labels. Save them as y, one for each trial.")
    classifier = EegClassifier(args.rate or trials.rate_hz, progress=True)
    if classifier.rate_hz is None:
        printer.notice("recording", "With no fs or --rate, rhythms cannot be filtered apart.")
    labels = None
    if args.predict:
        other = Trials.load(args.predict)
        new = (replace(other, rate_hz=None) if args.rate else other).arranged_as(trials)
        labels = classifier.fit(trials.X, trials.y).predict(new).tolist()
    guess, views = classifier.cross_validate(trials.X, trials.y)
    y = trials.y.ravel()
    accuracy = float(np.mean(guess == y))
    chance = float(np.unique(y, return_counts=True)[1].max() / len(y))
    text = (
        f"Accuracy {accuracy:.1%} on {len(y)} trials, by nested {OUTER_FOLDS}-fold "
        f"cross-validation. Always giving the commonest label scores {chance:.1%}."
    )
    printer.result("score", text, accuracy=accuracy, chance=chance, trials=len(y), views=views)
    if labels is not None:
        printer.result("predictions", "Labels: " + " ".join(map(str, labels)), labels=labels)
    return classify_page(text, trials, y, guess, views)


def _cluster(args: argparse.Namespace, printer: Printer, trials: Trials) -> HtmlPage:
    classes = None
    if trials.y is not None:
        labels, classes = check_labels(trials.y, len(trials.X), fewest=1)
        if len(labels) > 2:
            raise BmciError(f"y has {len(labels)} classes, and there are two clusters. Keep two.")
    features, embeddings, summary = eigenvalue_features(trials.X), {}, []
    for method, weighted in (("WLLE", True), ("LLE", False)):
        points = LocallyLinearEmbedding(args.neighbours, weighted=weighted).fit_transform(features)
        clusters = TwoMeans().fit_predict(points)
        embeddings[method] = (points, clusters)
        text = "{}: clusters of {} and {} trials.".format(method, *np.bincount(clusters))
        match = {}
        if classes is not None:
            accuracy, chance, p_value = agreement(clusters, classes)
            match = {"accuracy": accuracy, "chance": chance, "p_value": p_value}
            text += (
                f" They match the labels on {accuracy:.1%}, which is"
                f" {'above' if p_value <= 0.05 else 'no better than'} chance:"
                f" shuffled labels reach {chance:.1%} (p = {p_value:.2g})."
            )
        printer.result("clusters", text, method=method.lower(), **match, clusters=clusters.tolist())
        summary.append(text)
    moving = np.flatnonzero((trials.X[:, :1, :1] != trials.X).any(axis=(1, 2)))
    firsts = [0] if classes is None else np.unique(classes[moving], return_index=True)[1]
    models = {int(k): model_trial(trials.X[k], args.nodes) for k in moving[firsts]}
    for k, model in models.items():
        fit = r2(trials.X[k], model)
        summary.append(f"The RBF network reproduces trial {k + 1} with R2 {fit:.3f}.")
        printer.result("model", summary[-1], trial=k + 1, r2=fit)
    return cluster_page(summary, trials, models, embeddings)
