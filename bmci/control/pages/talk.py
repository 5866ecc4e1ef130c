"""Talk, and the person's other pages of phrases and commands, made from their book."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from bmci.control.book import Book, OwnKey, OwnPage
from bmci.control.pages.page import Key, Page, Row, Situation, action_key, in_rows, page_key
from bmci.control.pages.television import command_key
from bmci.control.settings import Action, ControlSettings
from bmci.control.spoken import SPELL, TALK

_COLUMNS = 4
# Talk's first keys, Yes and No, each have a row, so that one twitch takes them and not two.
_QUICK_KEYS = 2


def pages(situation: Situation) -> Iterator[Page]:
    """Whatever the book holds, each page can be reached, and leads home and to help."""
    book, said = situation.voice.book, situation.voice.said
    first, *others = book.pages
    keys = [_key(situation, own) for own in first.keys]
    strays = [page_key(_name(book, page), page.name) for page in _unreached(book)]
    rest = [page_key(SPELL, book.label("spell")), *keys[_QUICK_KEYS:], *strays]
    rows = (*in_rows(keys[:_QUICK_KEYS], 1), *in_rows(rest, _COLUMNS), ways_out(book))
    yield Page(TALK, rows, entry=first.name, text=said)
    for page in others:
        keys = [_key(situation, own) for own in page.keys]
        back = (
            [] if any(key.opens == TALK for key in keys) else [page_key(TALK, book.label("back"))]
        )
        rows = (*in_rows(keys, _COLUMNS), (*back, *ways_out(book)))
        yield Page(_name(book, page), rows, text=said)


def ways_out(book: Book) -> Row:
    """The keys that end every page of phrases or letters."""
    return (
        action_key(Action.RESUME, book.label("home")),
        action_key(Action.MENU, book.label("help")),
    )


def sent_by(settings: ControlSettings, send: str) -> tuple[str, ...]:
    """The commands in a key's ``send``. A number is its digits, and a favourite its keys."""
    own = (*settings.favourites, *settings.extras)
    names = [send] if send in own else re.findall(r"\d|[^\d\s,][^\s,]*", send)
    return tuple(key for n in names for key in settings.keys_of(n if n in own else n.lower()))


def _key(situation: Situation, own: OwnKey) -> Key:
    book, sends = situation.voice.book, sent_by(situation.settings, own.send)
    key = Key(f"{'send' if sends else 'say'}:{own.label.lower()}", own.label, sends)
    if len(sends) == 1:  # the remote's rules hold here too, so Power asks first
        key = replace(command_key(situation.settings, sends[0]), name=key.name, label=own.label)
    if not key.opens and (page := book.page(own.open)):
        key = replace(page_key(_name(book, page), own.label), sends=key.sends)
    return replace(key, run=partial(situation.voice.say, own.phrase)) if own.phrase else key


def _name(book: Book, page: OwnPage) -> str:
    return TALK if page is book.pages[0] else f"{TALK}-{page.name.lower()}"


def _unreached(book: Book) -> list[OwnPage]:
    """The pages that need a key on Talk, since no chain of keys leads to them."""
    strays: list[OwnPage] = []
    reached: list[OwnPage] = []
    for start in book.pages:
        if reached and start not in reached:
            strays.append(start)
        waiting = [start]
        while waiting:
            if (page := waiting.pop()) not in reached:
                reached.append(page)
                waiting += [opened for key in page.keys if (opened := book.page(key.open))]
    return strays
