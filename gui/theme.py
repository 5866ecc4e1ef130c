"""Colours, type and sizes. Every pair of colours that meet has WCAG AA contrast."""

import tkinter as tk
from dataclasses import dataclass
from tkinter import font, ttk

from bmci.store.profiles import Theme

SMALLEST = (480, 320)  # sizes are in pixels of a window this large, and grow with it


@dataclass(frozen=True)
class Palette:
    paper: str
    panel: str
    ink: str
    muted: str
    accent: str
    good: str
    bad: str
    goals: tuple[str, str, str]  # like accent, good and bad, these carry text in ``paper``
    lit: str = "#FFD60A"
    on_lit: str = "#000000"


PALETTES = {
    Theme.LIGHT: Palette(
        "#FFFFFF", "#E6EBF1", "#111418", "#47505C", "#0B4FBE", "#0F6630", "#A9211A",
        ("#0B4FBE", "#7B1FA2", "#00665A"),
    ),
    Theme.DARK: Palette(
        "#0B0E12", "#242B35", "#F5F7FA", "#B7C0CC", "#8FB8FA", "#7EE2A0", "#FFB0A6",
        ("#8FB8FA", "#D9B2FB", "#78D9C8"),
    ),
}  # fmt: skip


class Look:
    """The palette and scale in force, applied to every widget through ttk styles."""

    def __init__(self, root: tk.Tk) -> None:
        self._root = root
        self._family = font.nametofont("TkDefaultFont").actual("family")
        self._style = ttk.Style(root)
        self._style.theme_use("clam")  # the one theme that takes colours on every system
        self.colours = PALETTES[Theme.LIGHT]
        self.scale = 0.0

    def px(self, size: float) -> int:
        return max(round(size * self.scale), 1)

    def font(self, size: float, bold: bool = False) -> tuple[str, int, str]:
        """The font whose height is ``size`` pixels in the smallest window."""
        return self._family, -self.px(size), "bold" if bold else "normal"

    def update(self, theme: Theme, width: int, height: int) -> bool:
        """True if anything changed."""
        scale = max(int(min(width / SMALLEST[0], height / SMALLEST[1]) * 20) / 20, 1.0)
        if (PALETTES[theme], scale) == (self.colours, self.scale):
            return False
        self.colours, self.scale = c, _ = PALETTES[theme], scale
        self._root.configure(background=c.paper)
        style, px = self._style, self.px
        style.configure(".", background=c.paper, foreground=c.ink, font=self.font(15))
        style.map(".", background=[], foreground=[])
        style.configure("Bar.TFrame", background=c.panel)
        style.configure("Title.TLabel", font=self.font(17, bold=True))
        style.configure("Value.TLabel", font=self.font(14, bold=True))
        style.configure("Status.TLabel", background=c.panel, font=self.font(12))
        style.configure("Bad.Status.TLabel", foreground=c.bad, font=self.font(12, bold=True))
        style.configure("Notice.TLabel", background=c.lit, foreground=c.on_lit, font=self.font(12))
        style.configure("Notice.TLabel", padding=(px(6), px(2)))
        style.configure("Chosen.TLabel", background=c.ink, foreground=c.paper)
        style.configure("Chosen.TLabel", font=self.font(12, bold=True), justify="center")
        style.configure("TEntry", fieldbackground=c.paper, insertcolor=c.ink, padding=px(5))
        style.configure("TEntry", bordercolor=c.muted, lightcolor=c.paper)
        for name, fill, ink in ("TButton", c.panel, c.ink), ("Main.TButton", c.accent, c.paper):
            style.configure(
                name,
                **dict.fromkeys(("background", "lightcolor", "darkcolor"), fill),
                foreground=ink,
                bordercolor=c.muted,
                font=self.font(15, bold=True),
                padding=(px(6), px(7)),
                width=0,
                focuscolor=ink,
                focusthickness=px(2),
            )
            style.map(
                name,
                font=[("focus", (*self.font(15, bold=True), "underline"))],
                lightcolor=[("focus", c.ink)],
                darkcolor=[("focus", c.ink)],
                background=[("disabled", c.paper), ("pressed", c.lit)],
                foreground=[("disabled", c.muted), ("pressed", c.on_lit)],
                bordercolor=[("disabled", c.panel), ("focus", c.ink)],
            )
        style.configure("Cell.TButton", padding=(px(2), 0))  # its grid gives it what room there is
        return True
