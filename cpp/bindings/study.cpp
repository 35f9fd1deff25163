#include <pybind11/stl.h>

#include "dcmrank/study/experiment.hpp"
#include "support.hpp"
#include "topics.hpp"

namespace dcmrank::bindings {
namespace {

py::dict root_ranks(const Model& model, std::size_t n_nodes, std::size_t iterations, double start,
                    double tol, double max_size, const Batch& batch, unsigned threads,
                    const py::object& progress) {
  const ExperimentPlan plan{n_nodes, {iterations, max_size, true}, start, tol, max_size};
  RootRanks ranks = run_kernel(
      threads, progress, [&](Team& team) { return sample_root_ranks(model, plan, batch, team); });
  return py::dict(py::arg("converged") = to_array(std::move(ranks.converged)),
                  py::arg("truncated") = to_array(std::move(ranks.truncated)),
                  py::arg("tree") = to_array(std::move(ranks.tree)),
                  py::arg("tau") = to_array(std::move(ranks.tau)));
}

Array<double> break_times(const Model& model, std::size_t n_nodes, const Batch& batch,
                          unsigned threads, const py::object& progress) {
  return to_array(run_kernel(threads, progress, [&](Team& team) {
    return sample_break_times(model, n_nodes, batch, team);
  }));
}

}  // namespace

void bind_study(py::module_ module) {
  py::class_<Batch>(module, "Batch")
      .def(py::init<std::uint64_t, std::size_t, std::size_t>(), py::arg("key"), py::arg("first"),
           py::arg("count"))
      .def_readonly("key", &Batch::key)
      .def_readonly("first", &Batch::first)
      .def_readonly("count", &Batch::count);
  module.def("root_ranks", &root_ranks, py::arg("model"), py::arg("n_nodes"), py::arg("iterations"),
             py::arg("start"), py::arg("tol"), py::arg("max_size"), py::arg("batch"),
             py::arg("threads"), py::arg("progress"));
  module.def("break_times", &break_times, py::arg("model"), py::arg("n_nodes"), py::arg("batch"),
             py::arg("threads"), py::arg("progress"));
}

}  // namespace dcmrank::bindings
