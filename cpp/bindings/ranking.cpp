#include <pybind11/native_enum.h>

#include <vector>

#include "dcmrank/ranking/estimate.hpp"
#include "dcmrank/ranking/iterate.hpp"
#include "dcmrank/ranking/light_solve.hpp"
#include "dcmrank/ranking/solve.hpp"
#include "dcmrank/ranking/transitions.hpp"
#include "support.hpp"
#include "topics.hpp"

namespace dcmrank::bindings {
namespace {

using namespace pybind11::literals;
using Floats = Array<double>;

// Borrows from a `Matrix` of the Python layer.
RankMatrix as_matrix(const py::handle& matrix) {
  return {.graph = matrix.attr("csr").cast<const Graph&>(),
          .coefficients = borrow<double>(matrix.attr("coefficients")),
          .norm = matrix.attr("norm").cast<double>(),
          .nonnegative = matrix.attr("nonnegative").cast<bool>(),
          .strengths = borrow<double>(matrix.attr("strengths")),
          .normalized = matrix.attr("normalized").cast<bool>()};
}

// A Solution whose arrays belong to NumPy.
struct SolutionArrays {
  Floats scores;
  Floats norms;
  Floats error_bounds;
  std::int64_t sweeps;
  Strategy strategy;
};

SolutionArrays solve_vectors(const py::object& given, const Floats& personalization,
                             const Floats& start, double tol, unsigned threads,
                             const py::object& progress, Strategy strategy) {
  const RankMatrix matrix = as_matrix(given);
  Solution solution = run_kernel(threads, progress, [&](Team& team) {
    return solve(matrix, as_span(personalization), as_span(start), tol, team, strategy);
  });
  return {to_array(std::move(solution.scores)), to_array(std::move(solution.norms)),
          to_array(std::move(solution.error_bounds)), solution.sweeps, solution.strategy};
}

Floats solve_replicate(const py::object& given, const Floats& personalization, const Floats& start,
                       double tol) {
  const RankMatrix matrix = as_matrix(given);
  return to_array(run_kernel(1, py::none(), [&](Team& team) {
    return light_solve(matrix, as_span(personalization), as_span(start), tol, team);
  }));
}

Floats iterate_vector(const py::object& given, const Floats& personalization,
                      const py::sequence& moves, const Floats& start, std::int64_t steps,
                      unsigned threads, const py::object& progress) {
  const RankMatrix matrix = as_matrix(given);
  std::vector<Jump> jumps;
  for (const py::handle move : moves) {
    jumps.push_back(
        {borrow<double>(move.attr("chance")), borrow<double>(move.attr("destination"))});
  }
  return to_array(run_kernel(threads, progress, [&](Team& team) {
    return iterate(matrix, as_span(personalization), jumps, as_span(start), steps, team);
  }));
}

double error_bound(const py::object& given, const Floats& personalization, const Floats& scores,
                   unsigned threads) {
  const RankMatrix matrix = as_matrix(given);
  return run_kernel(threads, py::none(), [&](Team& team) {
    return certify(matrix, as_span(personalization), as_span(scores), Summation::kCompensated, team)
        .error_bound(matrix);
  });
}

Floats strengths_of(const Graph& graph, unsigned threads) {
  return to_array(
      run_kernel(threads, py::none(), [&](Team& team) { return out_strengths(graph, team); }));
}

Floats coefficients_of(const Floats& strengths, const Floats& damping, unsigned threads) {
  return to_array(run_kernel(threads, py::none(), [&](Team& team) {
    return pagerank_coefficients(as_span(strengths), as_span(damping), team);
  }));
}

}  // namespace

void bind_ranking(py::module_ module) {
  py::native_enum<Strategy>(module, "Strategy", "enum.Enum")
      .value("AUTOMATIC", Strategy::kAutomatic)
      .value("COMPONENTS", Strategy::kComponents)
      .value("OVER_RELAXATION", Strategy::kOverRelaxation)
      .value("TILES", Strategy::kTiles)
      .value("SWEEPS", Strategy::kSweeps)
      .finalize();
  py::class_<SolutionArrays>(module, "Solution")
      .def_readonly("scores", &SolutionArrays::scores)
      .def_readonly("norms", &SolutionArrays::norms)
      .def_readonly("error_bounds", &SolutionArrays::error_bounds)
      .def_readonly("sweeps", &SolutionArrays::sweeps)
      .def_readonly("strategy", &SolutionArrays::strategy);
  module.def("solve", &solve_vectors, "matrix"_a, "personalization"_a, "start"_a, "tol"_a,
             "threads"_a, "progress"_a, "strategy"_a = Strategy::kAutomatic);
  module.def("light_solve", &solve_replicate, "matrix"_a, "personalization"_a, "start"_a, "tol"_a);
  module.def("iterate", &iterate_vector, "matrix"_a, "personalization"_a, "jumps"_a, "start"_a,
             "steps"_a, "threads"_a, "progress"_a);
  module.def("error_bound", &error_bound, "matrix"_a, "personalization"_a, "scores"_a, "threads"_a);
  module.def("least_tolerance", &least_tolerance, "norm"_a, "weighted"_a);
  module.def("out_strengths", &strengths_of, "graph"_a, "threads"_a);
  module.def("pagerank_coefficients", &coefficients_of, "strengths"_a, "damping"_a, "threads"_a);
}

}  // namespace dcmrank::bindings
