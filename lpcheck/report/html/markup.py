"""Small pieces of HTML. Every function escapes the text that it is given, unless it says otherwise."""

import io
import re
from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

from latex2mathml.converter import convert

from lpcheck.exact.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SIGNS = {"<=": "&le;", ">=": "&ge;", "!=": "&ne;", "<": "&lt;", ">": "&gt;", "=": "=", "-": "&minus;"}


def text(content: str) -> str:
    return escape(printable(content))


def prose(content: str) -> str:
    """A sentence with its inline formulas tidied: relation signs, subscripts and exponents."""
    html = text(content)
    for spelling, sign in _SIGNS.items():
        html = html.replace(f" {escape(spelling)} ", f"&nbsp;{sign}&nbsp;")
    html = re.sub(r"\b([A-Za-z])_([A-Za-z0-9]+)\b", r"\1<sub>\2</sub>", html)
    return re.sub(r"\^(?:\(([^()<>]+)\)|([A-Za-z0-9]+))", lambda m: tag("sup", m[1] or m[2]), html)


def tag(name: str, html: str, **attributes: str) -> str:
    """`html` is taken as it is. A trailing underscore is dropped from an attribute's name."""
    written = "".join(f' {key.rstrip("_")}="{escape(value)}"' for key, value in attributes.items())
    return f"<{name}{written}>{html}</{name}>"


def math(latex: str, block: bool = False) -> str:
    """MathML, which browsers typeset without a script or a download."""
    return convert(rf"\displaystyle {latex}" if block else latex).replace(
        ' xmlns="http://www.w3.org/1998/Math/MathML"', ""
    )


def badge(status: str, label: str = "") -> str:
    return tag("span", text(label or status), class_=f"badge {status}")


def table(header: Sequence[str], rows: Iterable[Sequence[str]], kind: str = "") -> str:
    """The cells are HTML. On a narrow screen the table scrolls, not the page."""
    head = tag("tr", "".join(tag("th", cell) for cell in header))
    body = "".join(tag("tr", "".join(tag("td", cell) for cell in row)) for row in rows)
    return tag("div", tag("table", tag("thead", head) + tag("tbody", body), class_=kind), class_="scroll")


def text_table(header: Sequence[str], rows: Iterable[Sequence[str]], kind: str = "numbers") -> str:
    return table(list(map(text, header)), (list(map(text, row)) for row in rows), kind)


def fields(pairs: Iterable[tuple[str, str]]) -> str:
    return tag("dl", "".join(tag("dt", text(label)) + tag("dd", text(value)) for label, value in pairs))


def image(figure: "Figure", description: str) -> str:
    figure.savefig(content := io.BytesIO(), format="png", dpi=130, metadata={"Software": None})
    source = f"data:image/png;base64,{b64encode(content.getvalue()).decode()}"
    return f'<img alt="{escape(description)}" src="{source}">'
