"""Text that spells a number, and labels that are different values and yet read the same."""

import re
from typing import Any
from unicodedata import is_normalized, normalize

import numpy as np
from numpy.typing import NDArray

from dcmrank._base.errors import warn
from dcmrank._base.words import counted, shown
from dcmrank._graphs.labels import Labels, label_array

PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
"""An integer that prints as it is written: 007, +7 and -0 are not."""
NUMBER = r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eEdD][+-]?[0-9]+)?"
_NUMBER = re.compile(NUMBER)


def is_number(field: str) -> bool:
    """Whether a field reads as a number, with a decimal point or comma."""
    return len(field) < 400 and _NUMBER.fullmatch(field) is not None


def merge_spellings(
    labels: Labels, sources: NDArray[Any], targets: NDArray[Any]
) -> tuple[Labels, NDArray[Any], NDArray[Any]]:
    """Makes all labels text, as a file has them, if some integers are text and others not.

    A data frame gets so when one word among its targets turns that whole column into text.
    """
    values = labels.array
    if values.dtype != object or set(map(type, values)) != {int, str}:
        return labels, sources, targets
    if not any(type(label) is str and PLAIN_INTEGER.fullmatch(label) for label in values):
        return labels, sources, targets
    texts, places = np.unique(label_array(map(str, values)), return_inverse=True)
    return Labels(texts), places[sources], places[targets]


def warn_of_lookalikes(subject: str, labels: Labels) -> None:
    """Tells of labels that differ only in how Unicode composes their accents."""
    if not len(labels) or not isinstance(labels.at(0), str):
        return
    unusual = [one for one in labels.array if type(one) is str and not is_normalized("NFC", one)]
    usual = [normalize("NFC", label) for label in unusual]
    if not usual:
        return
    seen, twins = set(labels.array), []
    for label in usual:
        if label in seen:
            twins.append(label)
        seen.add(label)
    if twins:
        warn(
            f"{subject}: {counted(len(twins), 'label')} such as {shown(twins[0])} came in two "
            "Unicode normalizations, which were read as two nodes; normalize the text to NFC"
        )
