"""A comparison of ULA with ILA, in words and as a picture."""

from typing import TYPE_CHECKING

from .compare_text import Comparison, describe

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["describe", "draw"]


def draw(comparison: Comparison) -> "Figure":
    """The picture that `lpcheck compare --plot` saves."""
    from .compare_plot import picture

    return picture(comparison)
