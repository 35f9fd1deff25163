"""`dcmrank limit`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from dcmrank._base.errors import InputError
from dcmrank._cli.config import ModelOptions
from dcmrank._cli.groups import AsJson, Degrees, Threads
from dcmrank._cli.terminal import (
    as_numbers,
    notice_written,
    show,
    show_json,
    show_paragraph,
    show_table,
)

_LEVELS = (0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999)
_POINTS = (1, 2, 5, 10, 100, 1000)
_PICTURES = (".png", ".pdf", ".svg")


def limit(
    *,
    degrees: Degrees = None,
    quantiles: Annotated[
        list[str] | None, Option(metavar="P,P,..", help="The levels of the quantiles.")
    ] = None,
    at: Annotated[
        list[str] | None, Option(metavar="X,X,..", help="Where to give P(R > x).")
    ] = None,
    method: Annotated[str | None, Option(help="lattice, where it applies, or pool.")] = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE|FOLDER", help="Plot the law: .png, .pdf or .svg, or a folder."),
    ] = None,
    as_json: AsJson = False,
    seed: Annotated[int, Option(help="The seed of a pool.")] = 0,
    threads: Threads = None,
    options: ModelOptions,
) -> None:
    """The law of ranks in large random graphs, without building one.

    Example: dcmrank limit --mean 10 --damping 0.85 --out law.png
    """
    from dcmrank import __version__
    from dcmrank._base.output import check_writable, replacing, to_json
    from dcmrank._files.node_tables import read_degrees
    from dcmrank._files.results import write_folder
    from dcmrank._limit.law import limit_law
    from dcmrank._plots.style import to_png
    from dcmrank._studies import figures

    levels, points = (
        as_numbers(quantiles or _LEVELS, "--quantiles"),
        as_numbers(at or _POINTS, "--at"),
    )
    paths = (
        []
        if out is None
        else [out]
        if out.suffix.lower() in _PICTURES
        else [out / "limit.png", out / "summary.json"]
    )
    check_writable(paths, [path for path in (degrees, options.config) if path])
    source: Any
    if degrees is None:
        source = options.model()
        parameters = source._describe()
    else:
        options.refuse_with_degrees("damping", "personalization")
        parameters = {"damping": 0.85, **options.flags}
        source = read_degrees(degrees, **parameters)
    law = limit_law(source, method=method, seed=seed, threads=threads)
    tail: dict[str, Any]
    try:
        tail = {key: value for key, value in vars(law.tail()).items() if not key.startswith("_")}
        asymptote = (
            "Tail: P(R > x) ~ {constant:.6g} P({driver} > x), with exponent {exponent:g}.".format(
                **tail
            )
        )
    except InputError as reason:
        tail, asymptote = {"reason": str(reason)}, f"{reason}."
    summary: dict[str, Any] = {
        "version": __version__,
        "seed": seed,
        "parameters": parameters,
        "method": law.method,
        "error": law.error,
        "mean": law.mean(),
        "variance": law.var(),
        "tail": tail,
        "quantiles": dict(zip(levels, law.ppf(levels).tolist(), strict=True)),
        "sf": dict(zip(points, law.sf(points).tolist(), strict=True)),
    }
    if len(paths) == 1:
        with replacing(paths[0]) as scratch, scratch.open("wb") as stream:
            figures.law(law).savefig(stream, format=paths[0].suffix[1:].lower(), dpi=150)
    elif out is not None:
        write_folder(out, {"limit.png": to_png(figures.law(law)), "summary.json": to_json(summary)})
    if as_json:
        show_json(summary)
    else:
        show(
            f"Mean {law.mean():.6g}, variance {law.var():.6g}. By {law.method}, with an error of "
            f"about {law.error:.1g}.\n"
        )
        for headings, key in ((("p", "quantile"), "quantiles"), (("x", "P(R > x)"), "sf")):
            show_table(headings, ((f"{given:g}", value) for given, value in summary[key].items()))
            show()
        show_paragraph(asymptote)
    if paths:
        notice_written(paths)
