"""Any argument gives a result or one of our errors: never a crash, and never a stranger's error."""

import inspect
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import dcmrank as dr

pytestmark = pytest.mark.filterwarnings("ignore::dcmrank.DcmrankWarning")

GRAPH = dr.as_graph([(0, 1, 2.0), (1, 2, 0.0), (2, 2, 1.0), (0, 1, 1.0)])
MODEL = dr.Model({0: 0.5, 2: 0.5}, 1, 0.5)
LAW = dr.limit_law(MODEL)
ODD = [
    None, True, -1, 0, 1, 3, 0.5, 1e-320, -1e308, 1e308, 2**64, np.nan, np.inf, 1j, "", "x", b"x",
    object(), [], [[]], [None], [1, [2]], {}, {0: 1}, {0: "x"}, {"x": 1}, {0, 1}, range(3),
    (0.5, 0.5, 0.5), [1e308] * 3, GRAPH, MODEL,
]  # fmt: skip
ARRAYS = arrays.arrays(
    st.sampled_from([bool, "i1", ">i2", "u1", "f2", ">f8", "c8", "U1", "m8[s]"]).map(np.dtype),
    st.sampled_from([(0,), (1,), (3,), (4,), (2, 3), (0, 3), (3, 1), (1, 1, 3)]),
).map(lambda array: array[::-1])
CALLS = {
    "from_edges": (dr.Graph.from_edges, {"sources": [0, 1, 2], "targets": [1, 2, 2]}),
    "as_graph": (dr.as_graph, {"obj": GRAPH}),
    "pagerank": (dr.pagerank, {"graph": GRAPH}),
    "rank": (dr.rank, {"graph": GRAPH, "coefficients": 0.1, "personalization": 1}),
    "ZetaPoisson": (dr.ZetaPoisson, {"exponent": 2}),
    "Model": (dr.Model, {"in_degree": 1, "out_degree": 1}),
    "Model.sample": (MODEL.sample, {"n_nodes": 5}),
    "DegreeSequence": (dr.DegreeSequence, {"in_degree": [1, 1, 1], "out_degree": [0, 1, 2]}),
    "from_graph": (dr.DegreeSequence.from_graph, {"graph": GRAPH}),
    "configuration_graph": (dr.configuration_graph, {"sequence": GRAPH}),
    "couple": (dr.couple, {"sequence": GRAPH}),
    "check_assumptions": (dr.check_assumptions, {"source": GRAPH}),
    "limit_law": (dr.limit_law, {"source": MODEL}),
    "sample": (LAW.sample, {"size": 3, "method": "tree", "generations": 2}),
    "cdf": (LAW.cdf, {"x": 1}),
    "ppf": (LAW.ppf, {"p": 1}),
    "null_test": (dr.null_test, {"graph": GRAPH, "replicates": 3}),
    "run_experiment": (
        dr.run_experiment,
        {"model": MODEL, "sizes": 3, "samples": 2, "generations": 1},
    ),
    "coupling_study": (dr.coupling_study, {"model": MODEL, "sizes": 3, "samples": 2}),
    "sorted_mse": (dr.sorted_mse, {"x": [1, 2, 3], "y": [1, 2, 3]}),
    "fit_tail": (dr.fit_tail, {"x": []}),
    "read_graph": (dr.read_graph, {"path": __file__}),
}


def try_everywhere(name, value):
    function, usual = CALLS[name]
    for argument in inspect.signature(function).parameters.keys() - {"checkpoint"}:
        if argument == "sizes" and isinstance(value, np.ndarray) and value.itemsize > 1:
            continue  # These could be sizes that fit, and take an hour.
        with suppress(dr.DcmrankError):
            result = function(**usual | {argument: value})
            assert not np.isnan(getattr(result, "scores", 0)).any(), argument
            assert repr(result)


@pytest.mark.parametrize("name", CALLS)
def test_odd_values_in_every_argument(name):
    for value in ODD:
        try_everywhere(name, value)


@pytest.mark.parametrize("name", CALLS)
@settings(max_examples=40)
@given(ARRAYS)
def test_odd_arrays_in_every_argument(name, array):
    try_everywhere(name, array)
