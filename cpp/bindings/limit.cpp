#include <pybind11/complex.h>
#include <pybind11/native_enum.h>

#include "dcmrank/limit/dependent.hpp"
#include "dcmrank/limit/generating.hpp"
#include "dcmrank/limit/independent.hpp"
#include "dcmrank/limit/joint.hpp"
#include "dcmrank/limit/pool.hpp"
#include "dcmrank/limit/trees.hpp"
#include "dcmrank/limit/undirected.hpp"
#include "dcmrank/limit/weighted_pool.hpp"
#include "sequence.hpp"
#include "support.hpp"
#include "topics.hpp"

namespace dcmrank::bindings {
namespace {

std::unique_ptr<Branching> independent(const Sampler& in_degree, const Sampler& biased_out_degree,
                                       const Sampler& damping, const Sampler& personalization,
                                       const Sampler& root_in_degree,
                                       const Sampler& root_personalization) {
  return std::make_unique<IndependentBranching>(
      IndependentLaws{in_degree, biased_out_degree, damping, personalization, root_in_degree,
                      root_personalization});
}

std::unique_ptr<Branching> dependent(const PairSampler& biased_degrees, const Sampler& damping,
                                     const Sampler& personalization, const Sampler& root_in_degree,
                                     const Sampler& root_personalization) {
  return std::make_unique<DependentBranching>(DependentLaws{
      biased_degrees, damping, personalization, root_in_degree, root_personalization});
}

std::unique_ptr<Branching> joint(const py::object& sequence, Bias bias) {
  const SequenceView view = as_sequence(sequence);
  return run_kernel(1, py::none(),
                    [&](Team& team) { return std::make_unique<JointBranching>(view, team, bias); });
}

Array<double> trees(const Branching& branching, std::size_t generations, double start,
                    double max_nodes, std::size_t size, StreamKey key, unsigned threads,
                    const py::object& progress) {
  return to_array(run_kernel(threads, progress, [&](Team& team) {
    return sample_trees(branching, {generations, start, max_nodes}, size, key, team);
  }));
}

Array<double> pool(const Branching& branching, std::size_t generations, double start,
                   std::size_t pool_size, double mean_offspring, const Array<double>& pinned_means,
                   bool heavy_tailed, bool stubs, std::size_t size, StreamKey key, unsigned threads,
                   const py::object& progress) {
  const auto means = as_span(pinned_means);
  const PoolPlan plan{generations,  start, pool_size, mean_offspring, {means.begin(), means.end()},
                      heavy_tailed, stubs};
  return to_array(run_kernel(threads, progress, [&](Team& team) {
    return sample_pool(branching, plan, size, key, team);
  }));
}

Array<double> weighted_pool(const Branching& branching, std::size_t generations, double start,
                            std::size_t pool_size, const BiasedNodes& by_coefficient,
                            const BiasedNodes& by_personalization, const BiasedNodes& by_offspring,
                            std::size_t size, StreamKey key, unsigned threads,
                            const py::object& progress) {
  const WeightedPoolPlan plan{generations,        start,       pool_size, by_coefficient,
                              by_personalization, by_offspring};
  return to_array(run_kernel(threads, progress, [&](Team& team) {
    return sample_weighted_pool(branching, plan, size, key, team);
  }));
}

// Borrows the arrays, which the Python object keeps alive.
UndirectedStubs undirected(const py::object& degrees, const py::object& loops,
                           const py::object& personalization, const py::object& classes,
                           const py::object& shares) {
  return UndirectedStubs({borrow<std::int64_t>(degrees), borrow<double>(loops),
                          borrow<double>(personalization), borrow<std::int64_t>(classes),
                          borrow<double>(shares)});
}

Array<double> undirected_trees(const UndirectedStubs& stubs, std::size_t generations, double start,
                               double max_nodes, std::size_t size, StreamKey key, unsigned threads,
                               const py::object& progress) {
  return to_array(run_kernel(threads, progress, [&](Team& team) {
    return sample_undirected_trees(stubs, {generations, start, max_nodes}, size, key, team);
  }));
}

Array<double> undirected_pool(const UndirectedStubs& stubs, const Array<double>& start,
                              std::size_t generations, double tolerance, std::size_t pool_size,
                              bool nodes_in_turn, std::size_t size, StreamKey key, unsigned threads,
                              const py::object& progress) {
  const UndirectedPoolPlan plan{generations, tolerance, pool_size, nodes_in_turn};
  return to_array(run_kernel(threads, progress, [&](Team& team) {
    return sample_undirected_pool(stubs, as_span(start), plan, size, key, team);
  }));
}

Array<std::complex<double>> generating(const Array<std::int64_t>& counts,
                                       const Array<double>& masses,
                                       const Array<std::complex<double>>& points,
                                       unsigned threads) {
  return to_array(run_kernel(threads, py::none(), [&](Team& team) {
    return generating_function(as_span(counts), as_span(masses), as_span(points), team);
  }));
}

}  // namespace

void bind_limit(py::module_ module) {
  using py::arg;
  py::class_<Branching> branching(module, "Branching");
  py::class_<BiasedNodes>(module, "BiasedNodes")
      .def(py::init<const Branching*, double, double>(), arg("nodes"), arg("mean"), arg("size"),
           py::keep_alive<1, 2>());
  branching
      .def("trees", &trees, arg("generations"), arg("start"), arg("max_nodes"), arg("size"),
           arg("key"), arg("threads"), arg("progress"))
      .def("pool", &pool, arg("generations"), arg("start"), arg("pool_size"), arg("mean_offspring"),
           arg("pinned_means"), arg("heavy_tailed"), arg("stubs"), arg("size"), arg("key"),
           arg("threads"), arg("progress"))
      .def("weighted_pool", &weighted_pool, arg("generations"), arg("start"), arg("pool_size"),
           arg("by_coefficient"), arg("by_personalization"), arg("by_offspring"), arg("size"),
           arg("key"), arg("threads"), arg("progress"));
  py::class_<UndirectedStubs>(module, "UndirectedStubs")
      .def(py::init(&undirected), arg("degrees"), arg("loops"), arg("personalization"),
           arg("classes"), arg("shares"), py::keep_alive<1, 2>(), py::keep_alive<1, 3>(),
           py::keep_alive<1, 4>(), py::keep_alive<1, 5>(), py::keep_alive<1, 6>())
      .def("trees", &undirected_trees, arg("generations"), arg("start"), arg("max_nodes"),
           arg("size"), arg("key"), arg("threads"), arg("progress"))
      .def("pool", &undirected_pool, arg("start"), arg("generations"), arg("tolerance"),
           arg("pool_size"), arg("nodes_in_turn"), arg("size"), arg("key"), arg("threads"),
           arg("progress"));
  py::native_enum<Bias>(module, "Bias", "enum.Enum")
      .value("none", Bias::kNone)
      .value("coefficient", Bias::kCoefficient)
      .value("personalization", Bias::kPersonalization)
      .value("offspring", Bias::kOffspring)
      .finalize();
  module.def("generating_function", &generating, arg("counts"), arg("masses"), arg("points"),
             arg("threads"));
  module.def("independent", &independent, arg("in_degree"), arg("biased_out_degree"),
             arg("damping"), arg("personalization"), arg("root_in_degree"),
             arg("root_personalization"));
  module.def("dependent", &dependent, arg("biased_degrees"), arg("damping"), arg("personalization"),
             arg("root_in_degree"), arg("root_personalization"));
  module.def("joint", &joint, arg("sequence"), arg("bias"), py::keep_alive<0, 1>());
}

}  // namespace dcmrank::bindings
