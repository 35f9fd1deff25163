#include <vector>

#include "dcmrank/ranking/estimate.hpp"
#include "dcmrank/ranking/iterate.hpp"
#include "dcmrank/ranking/solve.hpp"
#include "dcmrank/ranking/transitions.hpp"
#include "support.hpp"
#include "topics.hpp"

namespace dcmrank::bindings {
namespace {

using Floats = Array<double>;

// Borrows from a `Matrix` of the Python layer.
RankMatrix as_matrix(const py::tuple& matrix) {
  return {matrix[0].cast<const Graph&>(), borrow<double>(matrix[1]), matrix[2].cast<double>(),
          matrix[3].cast<bool>(),         borrow<double>(matrix[4]), matrix[5].cast<bool>()};
}

py::tuple solve_vectors(const py::tuple& given, const Floats& personalization, const Floats& start,
                        double tol, unsigned threads, const py::object& progress) {
  const RankMatrix matrix = as_matrix(given);
  Solution solution = run_kernel(threads, progress, [&](Team& team) {
    return solve(matrix, as_span(personalization), as_span(start), tol, team);
  });
  return py::make_tuple(to_array(std::move(solution.scores)), to_array(std::move(solution.norms)),
                        to_array(std::move(solution.error_bounds)), solution.sweeps);
}

Floats iterate_vector(const py::tuple& given, const Floats& personalization, const py::list& moves,
                      const Floats& start, std::int64_t steps, unsigned threads,
                      const py::object& progress) {
  const RankMatrix matrix = as_matrix(given);
  std::vector<Jump> jumps;
  for (const py::handle move : moves) {
    const auto pair = move.cast<py::tuple>();
    jumps.push_back({borrow<double>(pair[0]), borrow<double>(pair[1])});
  }
  return to_array(run_kernel(threads, progress, [&](Team& team) {
    return iterate(matrix, as_span(personalization), jumps, as_span(start), steps, team);
  }));
}

double error_bound(const py::tuple& given, const Floats& personalization, const Floats& scores,
                   unsigned threads) {
  const RankMatrix matrix = as_matrix(given);
  return run_kernel(threads, py::none(), [&](Team& team) {
    return certify(matrix, as_span(personalization), as_span(scores), team).error_bound(matrix);
  });
}

}  // namespace

void bind_ranking(py::module_ module) {
  module.def("solve", &solve_vectors);
  module.def("iterate", &iterate_vector);
  module.def("error_bound", &error_bound);
  module.def("least_tolerance", &least_tolerance);
  module.def("out_strengths", [](const Graph& graph, unsigned threads) {
    return to_array(
        run_kernel(threads, py::none(), [&](Team& team) { return out_strengths(graph, team); }));
  });
  module.def("pagerank_coefficients",
             [](const Floats& strengths, const Floats& damping, unsigned threads) {
               return to_array(run_kernel(threads, py::none(), [&](Team& team) {
                 return pagerank_coefficients(as_span(strengths), as_span(damping), team);
               }));
             });
}

}  // namespace dcmrank::bindings
