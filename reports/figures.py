"""What all charts share: a blank figure, colours, fonts and saving."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..data import InputError
from ..data.files import replacing, require_writable
from .wording import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ENDINGS = (".png", ".svg", ".pdf")
BLUE, ORANGE, RED, GREY = "#2f6690", "#e08a1e", "#b5292f", "#c9ccd1"
# Tried in turn for a character that matplotlib's own font lacks.
_FALLBACKS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "Arial Unicode MS")


def new_figure(
    width: float, height: float, rows: int = 1, share_x: bool = True
) -> tuple["Figure", list[Any]]:
    """A figure with `rows` axes. It needs no display, and pyplot does not keep it."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), dpi=130, layout="constrained")
    # A notebook knows how to show a figure only once pyplot has been used. This tells it.
    vars(figure)["_repr_png_"] = partial(_png, figure)
    axes = list(figure.subplots(rows, sharex=share_x, squeeze=False)[:, 0])
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
        each.ticklabel_format(useOffset=False, scilimits=(-5, 9))
    return figure, axes


def as_text() -> dict[str, Any]:
    """Text properties under which a user's name is drawn as it is, never as mathematics."""
    from matplotlib.font_manager import fontManager

    installed = set(fontManager.get_font_names())
    fonts = ["DejaVu Sans", *(name for name in _FALLBACKS if name in installed), "sans-serif"]
    return {"parse_math": False, "usetex": False, "fontfamily": fonts}


def label(name: str) -> str:
    return printable(name if len(name) <= 32 else name[:31] + "…")


def require_chart_file(path: Path) -> None:
    if path.suffix.lower() not in ENDINGS:
        raise InputError(f"{path}: a chart is saved as {', '.join(ENDINGS)}")
    require_writable(path)


def save_chart(figure: "Figure", path: Path) -> None:
    require_chart_file(path)
    with replacing(path) as draft, _drawing():
        figure.savefig(draft)


def inline_svg(figure: "Figure") -> str:
    """The figure as an <svg> element."""
    text = io.StringIO()
    with _drawing():
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
        )
    return text.getvalue()[text.getvalue().index("<svg") :]


def _png(figure: "Figure") -> bytes:
    image = io.BytesIO()
    with _drawing():
        figure.savefig(image, format="png")
    return image.getvalue()


@contextmanager
def _drawing() -> Iterator[None]:
    """In SVG, text stays text, so that the viewer's fonts can show any script."""
    from matplotlib import rc_context

    with rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|.*does not support .* natively")
        yield
