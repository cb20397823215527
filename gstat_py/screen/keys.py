"""What each key does at each moment: it moves, starts a dialog, answers one, or waits its turn."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any

from gstat_py.errors import GstatError, unexpected
from gstat_py.language.spelling import command_spelling
from gstat_py.screen.background import Background
from gstat_py.screen.dialogs import Ask, Choose, Dialog, Page, Quit, Request, Shell, Work
from gstat_py.screen.entry import ChoiceEntry, LineEntry
from gstat_py.screen.menu import ITEMS, KEYS
from gstat_py.screen.state import State

_MOVES = {"down": 1, "j": 1, "up": -1, "k": -1}
_ENDS = {"home": 0, "pageup": 0, "end": len(ITEMS) - 1, "pagedown": len(ITEMS) - 1}
_WAYS = {"enter": 1, "right": 1, "l": 1, "left": -1, "h": -1}
_ACTS = {name: key.act for key in KEYS for name in key.names}
_CANCEL = ("escape", "ctrl+c")


class KeyHandler:
    """`wake` asks, from any thread, for a call of `resume`; `shell` runs a command."""

    def __init__(self, state: State, wake: Callable[[], Any], shell: Callable[[str], int]) -> None:
        self.state = state
        self.wake = wake
        self.shell = shell
        self.item = len(ITEMS) - 1 if state.job.names else 0
        self.message = ""
        self.is_error = False
        self.ended = False
        self.request: Request | None = None
        self.entry: LineEntry | ChoiceEntry | None = None
        self.task: Background | None = None
        self._dialog: Dialog | None = None
        self._waiting: deque[str] = deque()
        self._answers: dict[str, str] = {}  # by question, kept while the last dialog went wrong

    def press(self, key: str) -> None:
        """Take a key: a character, or a name such as `enter`."""
        writing = isinstance(self.request, Work) and self.request.writes
        if key in _CANCEL and self._dialog is not None and not writing:
            self._waiting.clear()
            self._finish("stopped" if self.task else "")
        elif self.task is not None:
            at_once = key in (*_MOVES, *_ENDS, "?") or (key in "xX" and not writing)
            (self._command if at_once and not self._waiting else self._waiting.append)(key)
        elif self.entry is not None:
            if (answer := self.entry.press(key)) is not None:
                self._answers[self.entry.request.question] = answer
                self._advance(answer)
        elif isinstance(self.request, Page):
            self._advance(None)
        else:
            self._command(key)

    def resume(self) -> None:
        """Go on if the work is done, with the keys that were typed meanwhile."""
        if self.task is not None and self.task.done:
            self._advance(self.task.result, self.task.error)
        while self._waiting and self.task is None and not self.ended:
            self.press(self._waiting.popleft())

    def click(self, item: int) -> None:
        """Choose an item by the mouse."""
        if self._dialog is None:
            self.item = item
            self.press("enter")

    def _command(self, key: str) -> None:
        self.message = ""
        self.is_error = False
        if key in _MOVES or key in _ENDS:
            self.item = _ENDS.get(key, (self.item + _MOVES.get(key, 0)) % len(ITEMS))
        elif key == "?":
            self.message = ITEMS[self.item].help
        elif key in ("x", "X"):
            self.ended = True
        elif key in _WAYS or key in _ACTS or key == "ctrl+c":
            self._dialog = self._carry_out(key)
            self._advance(None)

    def _carry_out(self, key: str) -> Dialog:
        if key in _WAYS:
            outcome = ITEMS[self.item].choose(self.state, _WAYS[key])
        else:
            outcome = _ACTS.get(key, _ACTS["q"])(self.state)
        return outcome if isinstance(outcome, str) else (yield from outcome)

    def _advance(self, answer: Any, error: Exception | None = None) -> None:
        assert self._dialog is not None
        self.entry = self.task = None
        try:
            self.request = self._dialog.throw(error) if error else self._dialog.send(answer)
        except StopIteration as end:
            self._answers.clear()
            self._finish(end.value)
        except Exception as problem:  # whatever went wrong, the user's work is still here
            self._finish(describe(problem), is_error=True)
        else:
            self._serve(self.request)

    def _serve(self, request: Request) -> None:
        if isinstance(request, Ask):
            self.entry = LineEntry(request, self._answers.get(request.question, ""))
        elif isinstance(request, Choose):
            self.entry = ChoiceEntry(request)
        elif isinstance(request, Work):
            self.task = Background(request.function, self.wake)
        elif isinstance(request, Shell):
            self._advance(self.shell(request.command))
        elif isinstance(request, Quit):
            self.ended = True

    def _finish(self, message: str, is_error: bool = False) -> None:
        if self.task is not None:
            self.task.stopped = True
        self._dialog = self.request = self.entry = self.task = None
        self.message = "; ".join(filter(None, [message, *self.state.notes]))
        self.is_error = is_error
        self.state.notes.clear()


def describe(error: Exception) -> str:
    """An error in one line."""
    known = error if isinstance(error, GstatError) else unexpected(error)
    known.spelling = command_spelling
    return str(known).split("\n")[0]
