#include "dcmrank/graph/graph.hpp"

#include "dcmrank/graph/build.hpp"
#include "support.hpp"
#include "topics.hpp"

namespace dcmrank::bindings {
namespace {

template <class Index>
Graph build(std::size_t n_nodes, const Array<Index>& sources, const Array<Index>& targets,
            const Array<double>& weights, unsigned threads) {
  return run_kernel(threads, py::none(), [&](Team& team) {
    return build_graph(n_nodes, as_span(sources), as_span(targets), as_span(weights), team);
  });
}

template <auto Member>
py::array member_view(const py::object& graph) {
  return view_of(graph.cast<const Graph&>().*Member, graph);
}

}  // namespace

void bind_graph(py::module_ module) {
  module.attr("MAX_NODES") = kMaxNodes;
  py::class_<Graph>(module, "Graph")
      .def_property_readonly("n_nodes", &Graph::n_nodes)
      .def_property_readonly("n_edges", &Graph::n_edges)
      .def_property_readonly("offsets", &member_view<&Graph::offsets>)
      .def_property_readonly("sources", &member_view<&Graph::sources>)
      .def_property_readonly("weights", &member_view<&Graph::weights>)
      .def_property_readonly("out_degree", &member_view<&Graph::out_degree>);
  module.def("build", &build<NodeId>);
  module.def("build", &build<std::int64_t>);
}

}  // namespace dcmrank::bindings
