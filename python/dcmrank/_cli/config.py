"""Models and experiments from a TOML file. Flags take precedence."""

import difflib
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from dcmrank._base.errors import InputError

if TYPE_CHECKING:
    from dcmrank._models.model import Model

_LAWS = ("in_degree", "out_degree", "damping", "personalization")
_KEYWORDS = ("delta0", "tail_exponents", "correlation")
_OF_DEGREES = ("in_degree", "out_degree", "alpha", "beta", "mean", "correlation", "tail_exponents")
_KEYS = {
    "model": (*_LAWS, "alpha", "beta", "mean", "pairs", *_KEYWORDS),
    "experiment": (
        "study",
        "sizes",
        "samples",
        "iterations",
        "generations",
        "start",
        "tol",
        "graphs",
        "epsilon",
        "seed",
    ),
}


@dataclass
class ModelOptions:
    """By default, the model of the paper's experiment."""

    config: Annotated[
        Path | None, Option(metavar="FILE", help="A TOML file with a model and an experiment.")
    ] = None
    alpha: Annotated[
        float | None, Option(help="The tail exponent of in-degrees; 1.5 by default.")
    ] = None
    beta: Annotated[
        float | None, Option(help="The tail exponent of out-degrees; 2.5 by default.")
    ] = None
    mean: Annotated[float | None, Option(help="The mean degree; 2 by default.")] = None
    damping: Annotated[
        float | None, Option(help="0.3 by default for a model, and 0.85 for given degrees.")
    ] = None
    personalization: Annotated[float | None, Option(help="Q; 1 - damping by default.")] = None
    delta0: Annotated[
        float | None, Option(help="The slack of the IID algorithm; kappa0 / 2 by default.")
    ] = None
    correlation: Annotated[
        float | None, Option(help="Of a Gaussian copula between in- and out-degree; 0 by default.")
    ] = None
    pairs: Annotated[
        Path | None,
        Option(metavar="FILE", help="A table of in- and out-degrees, whose rows the model draws."),
    ] = None

    @cached_property
    def settings(self) -> dict[str, Any]:
        """What the file says, its tables merged."""
        return {} if self.config is None else _read_settings(self.config)

    @property
    def flags(self) -> dict[str, Any]:
        """The flags of the model that were given."""
        return {key: x for key, x in vars(self).items() if key in _KEYS["model"] and x is not None}

    @property
    def is_stated(self) -> bool:
        """Whether the user said anything about the model."""
        return bool(self.flags) or any(key in self.settings for key in _KEYS["model"])

    @property
    def inputs(self) -> list[Path]:
        """The files that the model is read from."""
        return [path for path in (self.config, self._given_pairs()) if isinstance(path, Path)]

    def refuse_beside(self, degrees: str, *allowed: str) -> None:
        """Given degrees leave nothing for the other flags to say."""
        given = [*self.flags, *["config"] * (self.config is not None)]
        if extra := [key for key in given if key not in allowed]:
            raise InputError(
                f"--{extra[0]} describes a model, and {degrees} takes its place; give one"
            )

    def model(self) -> "Model":
        """The model."""
        from dcmrank._models.convert import degree_law
        from dcmrank._models.model import Model
        from dcmrank._models.zeta_poisson import ZetaPoisson
        from dcmrank._studies.common import PAPER

        given = {**self.settings, **self.flags}
        if self.damping is not None and not 0 <= self.damping < 1:
            raise InputError(
                f"damping must be in [0, 1), not {self.damping:g}; a signed one goes in --config"
            )
        laws = {role: _as_law(given[role], role) for role in _LAWS if role in given}
        laws.setdefault("damping", PAPER["damping"])
        if (pairs := self._given_pairs()) is not None:
            if others := [key for key in _OF_DEGREES if key in given]:
                raise InputError(f"pairs gives both degrees, so {others[0]} cannot; keep one")
            return Model.from_pairs(_read_pairs(pairs), **laws, delta0=given.get("delta0"))
        stated_means = (degree_law(laws[role], role).mean for role in _LAWS[:2] if role in laws)
        mean = given["mean"] if "mean" in given else next(stated_means, PAPER["mean"])
        for role, key in (("in_degree", "alpha"), ("out_degree", "beta")):
            law = laws.get(role)
            if law is not None and key in self.settings:
                raise InputError(f"{self.config}: {key} and {role} both give one law; keep one")
            if law is None or key in given:
                laws[role] = ZetaPoisson(given.get(key, PAPER[key]), mean)
            elif "mean" in given:
                if not isinstance(law, ZetaPoisson):
                    raise InputError(
                        f"mean applies to zeta-Poisson degrees, and {role} in {self.config} is "
                        "another law"
                    )
                laws[role] = ZetaPoisson(law.exponent, mean)
        keywords = {key: given[key] for key in _KEYWORDS if key in given}
        return Model(**laws, **keywords)

    def _given_pairs(self) -> Any:
        """A table's file, or its rows. A name in the TOML file is read from that file's folder."""
        pairs = self.pairs or self.settings.get("pairs")
        return self.config.parent / pairs if self.config and isinstance(pairs, str) else pairs


def _read_pairs(pairs: Any) -> Any:
    from dcmrank._files.node_tables import read_degrees

    return read_degrees(pairs) if isinstance(pairs, Path) else pairs


def _read_settings(path: Path) -> dict[str, Any]:
    from dcmrank._files.text import read_text

    text = read_text(path)
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    settings: dict[str, Any] = {}
    for name, keys in _KEYS.items():
        if not isinstance(table := document.pop(name, {}), dict):
            raise InputError(f"{path}: {name} must be a table, written [{name}]")
        _require_known(table, keys, f"{path}, [{name}]")
        settings |= table
    _require_known(document, [*_KEYS, *_KEYS["model"], *_KEYS["experiment"]], str(path))
    if twice := document.keys() & settings.keys():
        raise InputError(f"{path}: {min(twice)} is set twice; keep one")
    return settings | document


def _require_known(table: Mapping[str, Any], known: Collection[str], place: str) -> None:
    if unknown := [key for key in table if key not in known]:
        close = difflib.get_close_matches(unknown[0], known, 1)
        advice = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(known)}"
        raise InputError(f"{place}: unknown key {', '.join(map(repr, unknown))}; {advice}")


def _as_law(entry: Any, role: str) -> Any:
    """A number or a list stands for itself, and a table names a law or lists its values."""
    from dcmrank._models.zeta_poisson import ZetaPoisson

    if not isinstance(entry, dict):
        return entry
    parameters = dict(entry)
    if (name := parameters.pop("law", None)) is None:
        _require_known(parameters, ("law", "values", "probabilities"), role)
        try:
            table = dict(zip(parameters["values"], parameters["probabilities"], strict=True))
        except (KeyError, TypeError, ValueError):
            table = {}
        if not table or len(table) < len(parameters["values"]):
            raise InputError(f"{role} needs a law, or distinct values and as many probabilities")
        return table
    if re.sub("[-_ ]", "", str(name).lower()) == "zetapoisson":
        _require_known(parameters, ("exponent", "mean"), role)
        return ZetaPoisson(parameters.get("exponent"), parameters.get("mean"))  # type: ignore[arg-type]
    return _scipy_law(str(name), parameters, role)


def _scipy_law(name: str, parameters: dict[str, Any], role: str) -> Any:
    from scipy import stats

    from dcmrank._base.checks import as_number

    family = vars(stats).get(name)
    if not isinstance(family, stats.rv_discrete | stats.rv_continuous):
        raise InputError(
            f"{role}: the law {name!r} is neither 'zeta-poisson' nor a distribution of scipy.stats"
        )
    shapes = (family.shapes or "").replace(",", " ").split()
    _require_known(
        parameters, [*shapes, "loc", *["scale"] * isinstance(family, stats.rv_continuous)], role
    )
    if missing := [shape for shape in shapes if shape not in parameters]:
        raise InputError(f"{role}: the law {name!r} needs {', '.join(missing)}")
    return family(
        **{key: as_number(value, f"{key} of {role}") for key, value in parameters.items()}
    )
