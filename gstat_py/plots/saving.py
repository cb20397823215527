"""Matplotlib figures as outputs of a job. Importing this does not import matplotlib."""

from __future__ import annotations

import io
import logging
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from gstat_py.errors import NotAllowedError, quoted
from gstat_py.formats.files import Files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from gstat_py.analysis.results import Results
    from gstat_py.plots.panels import Panel

KINDS = ("png", "pdf", "svg", "eps", "gif", "jpg", "jpeg")
REALISATIONS_SHOWN = 4


@dataclass(frozen=True)
class Picture:
    """A file for the figure of a job's results."""

    name: str

    def claim(self, files: Files) -> None:
        """Check that it can be written."""
        claim_figure(self.name, files)

    def write(self, results: Results, files: Files) -> bool:
        """Draw the results, and say whether there were any."""
        from gstat_py.plots.results import panels_of

        panels = panels_of(results)
        if panels:
            write_panels(panels, self.name, files)
        return bool(panels)


def load_matplotlib() -> None:
    """Import it, whatever `MPLBACKEND` says. Call this before any other import of it.

    A notebook names its backend to the programs that it starts, which may not have it. Files need
    no backend, but matplotlib refuses to load. One that it accepts stays the user's choice.
    """
    if "matplotlib.font_manager" in sys.modules:
        return
    backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
    logger = logging.getLogger("matplotlib")
    level = logger.level
    logger.setLevel(logging.ERROR)  # it remarks on fonts and its cache
    try:
        import matplotlib.font_manager
    finally:
        logger.setLevel(level)
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError, RuntimeError):
            matplotlib.rcParams["backend"] = backend


def kind_of(name: str) -> str:
    """The file type that a name asks for."""
    if (kind := Path(name).suffix[1:].lower()) not in KINDS:
        raise NotAllowedError(f"picture {quoted(name)}: end its name in .{', .'.join(KINDS[:-1])}")
    return kind


def claim_figure(name: str, files: Files) -> None:
    """Check now that a figure can be written later."""
    kind_of(name)
    files.claim(name, "the picture")


def write_panels(panels: Sequence[Panel], name: str, files: Files) -> None:
    """Write a figure of these panels."""
    load_matplotlib()
    from gstat_py.plots.layout import figure_of

    write_figure(figure_of(panels, files.warn), name, files)


def write_figure(figure: Figure, name: str, files: Files) -> None:
    """Write it in the type that the name asks for."""
    from gstat_py.plots.layout import rendered

    kind = kind_of(name)
    content = rendered(figure, "png" if kind == "gif" else kind)
    if kind == "gif":
        from PIL import Image

        converted = io.BytesIO()
        Image.open(io.BytesIO(content)).convert("RGB").save(converted, "GIF")
        content = converted.getvalue()
    files.write(name, [content])
