"""The report as one HTML page."""

import base64
import io
import warnings
from importlib import resources
from typing import TYPE_CHECKING, Any

from dcmrank import __version__
from dcmrank._base.words import printable
from dcmrank._report import figures, findings

if TYPE_CHECKING:
    from dcmrank._report.analysis import Analysis

_ROWS = 50
_LONGEST_LABEL = 200


def render(analysis: "Analysis", distribution_png: bytes) -> str:
    """Every value is escaped, so a label is only ever text."""
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.filters["label"] = lambda label: printable(label, _LONGEST_LABEL)
    environment.filters["number"] = lambda x: f"{x:,}" if isinstance(x, int) else f"{x:.4g}"
    template = resources.files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        analysis=analysis,
        n_edges=int(analysis._degrees[0].sum()),
        parameters=analysis._parameters,
        findings=findings.all_findings(analysis),
        tables=analysis._tables(_ROWS),
        distribution=_inline("png", distribution_png),
        outliers=_inline("svg+xml", _to_svg(figures.outliers(analysis))),
        version=__version__,
    )


def _inline(kind: str, image: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(image).decode()}"


def _to_svg(figure: Any) -> bytes:
    """The browser draws the text, since it has fonts for every script."""
    import matplotlib

    buffer = io.BytesIO()
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "dcmrank"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format="svg", dpi=150, metadata={"Date": None})
    return buffer.getvalue()
