"""The files of an analysis."""

from pathlib import Path

from dcmrank._analysis.result import Analysis
from dcmrank._base.checks import as_choice
from dcmrank._base.output import PathLike, to_json
from dcmrank._figures import analysis as figures
from dcmrank._files.results import write_folder
from dcmrank._plots.pictures import FORMATS, render
from dcmrank._ranking.result import highest
from dcmrank._report import page

# Pickles of the first release name Analysis by this module.
__all__ = ["Analysis", "file_names", "save"]

_FILES = ("report.html", "nodes.csv", "distribution.png", "summary.json")
_ON_REQUEST = ("ladder", "nodes", "distribution")


def file_names(figure_format: str) -> list[str]:
    """What `save` writes."""
    on_request = as_choice(figure_format, "figure_format", FORMATS) != "png"
    return [*_FILES, *(f"{name}.{figure_format}" for name in _ON_REQUEST if on_request)]


def save(analysis: Analysis, folder: PathLike, raw_labels: bool, figure_format: str) -> list[Path]:
    """Writes all the files, or none."""
    names = file_names(figure_format)
    nodes = analysis.to_table().take(highest(analysis.ranking.scores, len(analysis.ranking)))
    distribution = figures.both_distributions(analysis)
    picture = render(distribution, "png")
    contents = [page.render(analysis, picture), nodes, picture, to_json(analysis.to_dict())]
    if len(names) > len(_FILES):
        drawn = (analysis.plot(figure=name).figure for name in _ON_REQUEST[:-1])
        contents += [render(figure, figure_format) for figure in (*drawn, distribution)]
    return write_folder(folder, dict(zip(names, contents, strict=True)), raw_labels=raw_labels)
