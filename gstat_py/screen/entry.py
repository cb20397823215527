"""The answer to a question, key by key.

Keys reach it straight from the screen, with no focus to move, so that none is lost or taken for a
command when the user types ahead.
"""

from __future__ import annotations

from rich.text import Text

from gstat_py.errors import printable
from gstat_py.screen.dialogs import Ask, Choose


class LineEntry:
    """A line with a cursor. Up recalls `earlier`, the last answer if that was refused."""

    def __init__(self, request: Ask, earlier: str) -> None:
        self.request = request
        self.recall = earlier or request.recall or request.default
        self.before = self.after = ""

    def press(self, key: str) -> str | None:
        """The answer, once it is complete."""
        line = self.before + self.after
        at = len(self.before)
        if key == "enter":
            return line.strip() or self.request.default
        if key == "space" or len(key) == 1:
            line = self.before + key.replace("space", " ") + self.after
            at = at + 1
        elif key == "backspace":
            line = self.before[:-1] + self.after
            at = at - 1
        elif key in ("delete", "ctrl+k"):
            line = self.before + (self.after[1:] if key == "delete" else "")
        elif key == "ctrl+u":
            line = self.after
            at = 0
        elif key == "up":
            line = self.recall
            at = len(self.recall)
        moves = {"left": at - 1, "right": at + 1, "home": 0, "end": len(line)}
        at = max(0, moves.get({"ctrl+a": "home", "ctrl+e": "end"}.get(key, key), at))
        self.before = line[:at]
        self.after = line[at:]
        return None

    def text(self) -> Text:
        """The question and the line."""
        default = f" [{self.request.default}]" if self.request.default else ""
        head = printable(f"{self.request.question}{default}: {self.before}")
        return Text.assemble(head, (self.after[:1] or " ", "reverse"), self.after[1:])


class ChoiceEntry:
    """A word from a list."""

    def __init__(self, request: Choose) -> None:
        self.request = request
        self.at = request.words.index(request.default)

    def press(self, key: str) -> str | None:
        """The answer, once it is complete."""
        words = self.request.words
        if key == "enter":
            return words[self.at]
        later = [(self.at + step) % len(words) for step in range(1, len(words) + 1)]
        if key in ("right", "down", "space", "left", "up"):
            self.at = later[-2 if key in ("left", "up") else 0]
        elif fitting := [k for k in later if words[k][0].lower() == key.lower()]:
            self.at = fitting[0]
            return words[self.at] if len(words) == 2 else None
        return None

    def text(self) -> Text:
        """The question and the word."""
        words = self.request.words
        how = "? (y/n)" if len(words) == 2 else " (arrows or first letter)"
        return Text.assemble(
            printable(f"{self.request.question}{how} "), (words[self.at], "reverse")
        )
