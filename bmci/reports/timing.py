"""A person's reaction times, failed wakes and scanning pace, day by day."""

import math
from collections import Counter
from datetime import date
from statistics import median, pstdev

from bmci.figures import Chart, HtmlPage
from bmci.reports.history import History
from bmci.reports.steering import NONE, unbroken

_LISTED = 14  # days, or changes
_MOST_MARKS = 40
_HEADER = ("Day", "Wakes", "Failed wakes", "Reaction, s", "Its spread, s", "Pace, s")
_EXPLANATION = (
    "A reaction is the time from a prompt of the wake pattern to its twitch; the table has each"
    " day's median and standard deviation. A failed wake is a pair of twitches that no answer"
    " followed, or an attempt with two answers or more that came to nothing. A spasm can make one."
    " The pace is the time on each row or key at the end of the day."
)


def add_timing(page: HtmlPage, person: History, days: dict[date, Counter[str]]) -> None:
    """Add the charts and tables. ``days`` is the person's calendar."""
    last_of_day = {day: pace_s for day, _, pace_s, _ in person.paces}
    reactions, paces, rows, pace_s = [], [], [], math.nan
    for day, totals in days.items():
        pace_s, times_s = last_of_day.get(day, pace_s), person.reactions_s.get(day)
        reaction_s, spread_s = (median(times_s), pstdev(times_s)) if times_s else (math.nan,) * 2
        reactions.append(reaction_s)
        paces.append(pace_s)
        figures = (NONE if math.isnan(s) else f"{s:.2f}" for s in (reaction_s, spread_s, pace_s))
        rows.append((unbroken(day), totals["woke"], totals["failed-wake"], *figures))
    page.paragraph(_EXPLANATION)
    if len(days) > 1:
        chart = Chart("Reaction time and pace", y="Seconds", categories=days)
        for name, values in ("Reaction", reactions), ("Pace", paces):
            chart.line(range(len(days)), values, name, marks=len(days) <= _MOST_MARKS)
        page.figure(chart)
    page.table(_HEADER, rows[-_LISTED:])
    if person.paces:
        changes = [(unbroken(day), *others) for day, *others in person.paces[-_LISTED:]]
        page.table(("Day", "Latest changes", "Pace, s", "Sensitivity"), changes)
