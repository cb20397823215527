"""Matplotlib figures as outputs of a job."""

from __future__ import annotations

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gstat_py.errors import NotAllowedError, quoted
from gstat_py.formats.files import Files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = ("png", "pdf", "svg", "eps", "gif", "jpg", "jpeg")
_STYLE: Any = {
    "text.parse_math": False,  # a $ in a name is a dollar sign
    "text.usetex": False,
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.limits": (-5, 8),
    "figure.constrained_layout.w_pad": 0.12,
    "savefig.dpi": 130,
}


def kind_of(name: str) -> str:
    """The file type that a name asks for."""
    if (kind := Path(name).suffix[1:].lower()) not in KINDS:
        raise NotAllowedError(f"picture {quoted(name)}: end its name in .{', .'.join(KINDS[:-1])}")
    return kind


def claim_figure(name: str, files: Files) -> None:
    """Check now that a figure can be written later."""
    kind_of(name)
    files.claim(name, "the picture")


@contextmanager
def figure_file(name: str, files: Files, size: tuple[float, float]) -> Iterator[Figure]:
    """A figure of this size in inches to draw on, which is then written."""
    kind = kind_of(name)
    content = io.BytesIO()
    logging.getLogger("matplotlib").setLevel(logging.ERROR)  # it remarks on fonts and its cache
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        figure = Figure(size, layout="compressed")
        yield figure
        figure.savefig(content, format="png" if kind == "gif" else kind, bbox_inches="tight")
    if kind == "gif":
        from PIL import Image

        picture = Image.open(content).convert("RGB")
        content = io.BytesIO()
        picture.save(content, "GIF")
    files.write(name, [content.getvalue()])
