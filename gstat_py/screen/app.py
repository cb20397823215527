"""The Textual application."""

from __future__ import annotations

import subprocess
from contextlib import suppress

from rich.text import Text
from textual import events
from textual.app import App, ComposeResult, SuspendNotSupported
from textual.containers import Horizontal
from textual.message import Message
from textual.widgets import Static

from gstat_py.errors import printable
from gstat_py.interpreter.context import Context
from gstat_py.screen.dialogs import Page, Work
from gstat_py.screen.keys import KeyHandler
from gstat_py.screen.state import State
from gstat_py.screen.widgets import Menu, Plot
from gstat_py.version import VERSION

_HINT = "H keys   ? this item   Tab fit   c save   q quit"


class Woken(Message):
    """Something may have changed."""


class VariogramScreen(App[None]):
    """A title, the menu beside the plot, a line for questions and some for messages."""

    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    CSS = """
    #title { text-style: bold; text-align: center; }
    Horizontal, #page { height: 1fr; }
    Menu { width: 33; padding-top: 1; }
    Plot { width: 1fr; }
    #message { min-height: 2; max-height: 4; }
    """

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.key_handler = KeyHandler(
            State(context), lambda: self.post_message(Woken()), self._shell
        )
        self._top = 0  # the first line of a page that is shown

    def compose(self) -> ComposeResult:
        yield Static(f"gstat-py {VERSION}: variogram modelling", id="title")
        yield Horizontal(Menu(self.key_handler), Plot(self.key_handler))
        yield from (Static(id=name) for name in ("page", "command", "message"))

    def on_mount(self) -> None:
        self.set_interval(0.25, self._show_progress)
        self._show()

    def on_woken(self) -> None:
        self.key_handler.resume()
        self._show()

    def on_key(self, event: events.Key) -> None:
        event.prevent_default()
        event.stop()
        key = event.character if event.is_printable and event.key != "space" else event.key
        key = {"ctrl+j": "enter", "ctrl+q": "ctrl+c"}.get(key or "", key or "")
        if key == "ctrl+l" or (key in ("r", "R") and self.key_handler.request is None):
            self.refresh(layout=True)
        elif not self._scroll(key):
            self._top = 0
            self.key_handler.press(key)
        self._show()

    def on_paste(self, event: events.Paste) -> None:
        for character in " ".join(event.text.split()):
            if self.key_handler.entry is not None and character.isprintable():
                self.key_handler.entry.press(character)
        self._show()

    async def action_quit(self) -> None:
        """Textual's own key for this makes the offer to save too."""
        self.key_handler.press("ctrl+c")
        self._show()

    def _scroll(self, key: str) -> bool:
        if not isinstance(page := self.key_handler.request, Page):
            return False
        height = max(self.query_one("#page").size.height, 1)
        last = max(len(page.text.splitlines()) - height, 0)
        steps = {"down": 1, "j": 1, "up": -1, "k": -1, "pagedown": height, "pageup": -height}
        steps |= {"home": -last, "end": last} | ({"space": height} if self._top < last else {})
        self._top = min(max(self._top + steps.get(key, 0), 0), last)
        return key in steps

    def _shell(self, command: str) -> int:
        with suppress(SuspendNotSupported), self.suspend():
            status = 130
            with suppress(KeyboardInterrupt, EOFError):
                status = subprocess.run(command, shell=True, check=False).returncode
                input("Press Return for the variogram screen.")
            return status
        return subprocess.run(command, shell=True, check=False, capture_output=True).returncode

    def _show_progress(self) -> None:
        tasks = [self.key_handler.task, *(plot.preview for plot in self.query(Plot))]
        if any(task is not None and not task.done for task in tasks):
            self._show()

    def _show(self) -> None:
        key_handler = self.key_handler
        request = self.key_handler.request
        if key_handler.ended or not self.query(Menu):
            self.exit()
            return
        paging = isinstance(request, Page)
        self.query_one(Horizontal).display, self.query_one("#page").display = not paging, paging
        self.query_one(Menu).refresh()
        self.query_one(Plot).follow()
        line = Text()
        page = ""
        if isinstance(request, Page):
            page = "\n".join(request.text.splitlines()[self._top : self._top + self.size.height])
            line = Text("arrows and Space scroll; any other key goes back")
        elif isinstance(request, Work) and key_handler.task is not None:
            share = f" {key_handler.task.share:.0%}" if key_handler.task.share else ""
            line = Text(
                f"{request.title}...{share}" + ("" if request.writes else " (Esc stops it)")
            )
        elif key_handler.entry is not None:
            line = key_handler.entry.text()
        message = Text(printable(key_handler.message), "bold red" if key_handler.is_error else "")
        self.query_one("#page", Static).update(Text(printable(page), no_wrap=True))
        self.query_one("#command", Static).update(Text("Command: ") + line)
        self.query_one("#message", Static).update(message or Text(_HINT, "dim"))


def open_screen(context: Context) -> None:
    """Show the screen until the user leaves it."""
    VariogramScreen(context).run()
