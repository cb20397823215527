"""The menu and the plot. Both show the user's names as plain text, never as markup."""

from __future__ import annotations

import textwrap
from typing import Any

from rich.text import Text
from textual.events import Click
from textual.widget import Widget

from gstat_py.errors import printable
from gstat_py.interpreter.sample_files import plot_style
from gstat_py.screen.background import Background
from gstat_py.screen.keys import KeyHandler, describe
from gstat_py.screen.menu import ITEMS
from gstat_py.screen.plot import text_plot


class Menu(Widget):
    """The items, each with its value below it."""

    def __init__(self, key_handler: KeyHandler) -> None:
        super().__init__()
        self.key_handler = key_handler

    def _lines(self) -> list[tuple[int, Text]]:
        state = self.key_handler.state
        lines = []
        for k, item in enumerate(ITEMS):
            current = k == self.key_handler.item
            lines.append(
                (k, Text(f"{'>' if current else ' '} {item.title}", "reverse" if current else ""))
            )
            value = printable(item.value(state)) if state.job.names else ""
            # A model breaks between its terms.
            joined = value.replace(" ", "\xa0").replace("\xa0+\xa0", " +\xa0")
            width = max(self.size.width - 5, 8)
            joined = joined.replace("\xa0-\xa0", " -\xa0")
            for part in textwrap.wrap(joined, width, max_lines=5, break_on_hyphens=False):
                lines.append((k, Text("    " + part.replace("\xa0", " "), "cyan")))
        return lines

    def render(self) -> Text:
        return Text("\n").join(line for _, line in self._lines())

    def on_click(self, event: Click) -> None:
        for item, _ in self._lines()[event.y : event.y + 1]:
            self.key_handler.click(item)
            self.key_handler.wake()


class Plot(Widget):
    """The variogram in view. A sample variogram that is not known yet is computed meanwhile."""

    def __init__(self, key_handler: KeyHandler) -> None:
        super().__init__()
        self.state = key_handler.state
        self.wake = key_handler.wake
        self.preview: Background | None = None
        self._previewed: Any = None

    def follow(self) -> None:
        """Start on the sample variogram in view, and give up on any other."""
        state = self.state
        if not state.job.names or state.known_sample(view := state.view()) is not None:
            self._previewed = None
        elif view.key != self._previewed:
            if self.preview is not None:
                self.preview.stopped = True
            self._previewed = view.key
            self.preview = Background(
                lambda progress: state.sample(view.watched(progress)), self.wake
            )
        self.refresh()

    def render(self) -> Text:
        if not self.state.job.names:
            return Text("\nThere are no data yet. Return asks for them.")
        view = self.state.view()
        if (sample := self.state.known_sample(view)) is None:
            if self.preview is not None and self.preview.error is not None:
                return Text("\n" + printable(describe(self.preview.error)), "red")
            return Text(f"\ncomputing: {self.preview.share if self.preview else 0:.0%}")
        if not len(sample):
            return Text("\nThere are no pairs; raise the cutoff or the tolerance.")
        return text_plot(sample, view.model, plot_style(self.state.job.settings), *self.size)
