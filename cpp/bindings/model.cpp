#include "dcmrank/model/model.hpp"

#include <pybind11/stl.h>

#include "dcmrank/model/stub_weights.hpp"
#include "support.hpp"
#include "topics.hpp"

namespace dcmrank::bindings {
namespace {

// A `Sequence` with its vectors handed over to NumPy.
struct DrawnSequence {
  py::array in_degree, out_degree, coefficients, personalization;
};

Sampler make_sampler(const Array<double>& lows, const Array<double>& highs,
                     const Array<double>& masses, bool discrete) {
  return {as_span(lows), as_span(highs), as_span(masses), discrete};
}

BandedSampler make_banded(const Sampler& law, const Array<double>& lows, const Array<double>& highs,
                          const Array<double>& masses) {
  return {law, as_span(lows), as_span(highs), as_span(masses)};
}

PairSampler make_pairs(const BandedSampler& in_degree, const BandedSampler& out_degree,
                       const Array<std::int64_t>& in_bands, const Array<std::int64_t>& out_bands,
                       const Array<double>& masses) {
  return {in_degree, out_degree, as_span(in_bands), as_span(out_bands), as_span(masses)};
}

Array<double> draw(const Sampler& sampler, std::size_t size, StreamKey key, unsigned threads) {
  return to_array(
      run_kernel(threads, py::none(), [&](Team& team) { return sampler.draw(size, key, team); }));
}

DrawnSequence sample(const Model& model, std::size_t n_nodes, StreamKey key, unsigned threads) {
  Sequence sequence = run_kernel(
      threads, py::none(), [&](Team& team) { return sample_sequence(model, n_nodes, key, team); });
  return {to_array(std::move(sequence.in_degree)), to_array(std::move(sequence.out_degree)),
          to_array(std::move(sequence.coefficients)),
          to_array(std::move(sequence.personalization))};
}

Array<double> weights_by_source(const Graph& graph) {
  return to_array(run_kernel(1, py::none(), [&](Team& team) { return stub_weights(graph, team); }));
}

}  // namespace

void bind_model(py::module_ module) {
  py::class_<Sampler>(module, "Sampler")
      .def(py::init(&make_sampler), py::arg("lows"), py::arg("highs"), py::arg("masses"),
           py::arg("discrete"))
      .def("draw", &draw, py::arg("size"), py::arg("key"), py::arg("threads"));
  py::class_<DrawnSequence>(module, "DrawnSequence")
      .def_readonly("in_degree", &DrawnSequence::in_degree)
      .def_readonly("out_degree", &DrawnSequence::out_degree)
      .def_readonly("coefficients", &DrawnSequence::coefficients)
      .def_readonly("personalization", &DrawnSequence::personalization);
  py::class_<BandedSampler>(module, "BandedSampler")
      .def(py::init(&make_banded), py::arg("law"), py::arg("lows"), py::arg("highs"),
           py::arg("masses"));
  py::class_<PairSampler>(module, "PairSampler")
      .def(py::init(&make_pairs), py::arg("in_degree"), py::arg("out_degree"), py::arg("in_bands"),
           py::arg("out_bands"), py::arg("masses"));
  py::class_<Model>(module, "Model")
      .def(py::init<Sampler, Sampler, Sampler, Sampler, double, std::optional<PairSampler>>(),
           py::arg("in_degree"), py::arg("out_degree"), py::arg("damping"),
           py::arg("personalization"), py::arg("gap_exponent"), py::arg("degrees"))
      .def("sample", &sample, py::arg("n_nodes"), py::arg("key"), py::arg("threads"));
  module.def("stub_weights", &weights_by_source, py::arg("graph"));
}

}  // namespace dcmrank::bindings
