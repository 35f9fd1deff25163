#include <pybind11/complex.h>

#include "dcmrank/limit/generating.hpp"
#include "dcmrank/limit/independent.hpp"
#include "dcmrank/limit/joint.hpp"
#include "dcmrank/limit/pool.hpp"
#include "dcmrank/limit/trees.hpp"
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

std::unique_ptr<Branching> joint(const py::object& sequence) {
  const SequenceView view = as_sequence(sequence);
  return run_kernel(1, py::none(),
                    [&](Team& team) { return std::make_unique<JointBranching>(view, team); });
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
  py::class_<Branching>(module, "Branching").def("trees", &trees).def("pool", &pool);
  module.def("generating_function", &generating);
  module.def("independent", &independent);
  module.def("joint", &joint, py::keep_alive<0, 1>());
}

}  // namespace dcmrank::bindings
