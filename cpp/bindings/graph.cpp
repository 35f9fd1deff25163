#include "dcmrank/graph/graph.hpp"

#include "dcmrank/base/errors.hpp"
#include "dcmrank/graph/build.hpp"
#include "dcmrank/graph/encode.hpp"
#include "support.hpp"
#include "topics.hpp"

namespace dcmrank::bindings {
namespace {

// The distinct labels, and the ends of the edges as indices into them.
struct EncodedEnds {
  py::object labels;
  py::array sources, targets;
};

template <class Integer>
Strided<Integer> as_strided(const py::array& array) {
  constexpr auto kWidth = static_cast<py::ssize_t>(sizeof(Integer));
  require(py::isinstance<py::array_t<Integer>>(array) && array.ndim() == 1,
          "expected a vector of int32, uint32 or int64");
  return {static_cast<const Integer*>(array.data()), static_cast<std::size_t>(array.size()),
          array.strides(0) / kWidth};
}

// The array must be aligned.
IntegerColumn as_column(const py::array& array) {
  if (array.itemsize() == 8) return as_strided<std::int64_t>(array);
  if (array.dtype().kind() == 'u') return as_strided<std::uint32_t>(array);
  return as_strided<std::int32_t>(array);
}

// Borrows from the `TextChunk`s of the Python layer.
TextColumn as_texts(const py::tuple& chunks) {
  TextColumn column;
  for (const py::handle chunk : chunks) {
    const auto offsets = chunk.attr("offsets").cast<py::array>();
    const auto bytes = chunk.attr("data").cast<py::array>();
    require(offsets.size() > 0, "an Arrow array of strings is damaged");
    column.push_back(
        {as_column(offsets),
         {static_cast<const char*>(bytes.data()), static_cast<std::size_t>(bytes.size())}});
  }
  return column;
}

Graph build(std::size_t n_nodes, const py::array& sources, const py::array& targets,
            const Array<double>& weights, unsigned threads) {
  const std::array ends{as_column(sources), as_column(targets)};
  return run_kernel(threads, py::none(), [&](Team& team) {
    return build_graph(n_nodes, ends[0], ends[1], as_span(weights), team);
  });
}

EncodedEnds integer_labels(const py::array& sources, const py::array& targets, unsigned threads) {
  const std::array columns{as_column(sources), as_column(targets)};
  auto [labels, ends] =
      run_kernel(threads, py::none(), [&](Team& team) { return encode_integers(columns, team); });
  return {to_array(std::move(labels)), to_array(std::move(ends[0])), to_array(std::move(ends[1]))};
}

EncodedEnds text_labels(const py::tuple& sources, const py::tuple& targets, unsigned threads) {
  const std::array columns{as_texts(sources), as_texts(targets)};
  auto [labels, ends] =
      run_kernel(threads, py::none(), [&](Team& team) { return encode_texts(columns, team); });
  py::list texts;
  for (const std::string_view label : labels) {
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    texts.append(py::str(label));
  }
  return {texts, to_array(std::move(ends[0])), to_array(std::move(ends[1]))};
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
      .def_property_readonly("weighted", &Graph::weighted)
      .def_readonly("has_negative_weight", &Graph::has_negative_weight)
      .def_property_readonly("offsets", &member_view<&Graph::offsets>)
      .def_property_readonly("sources", &member_view<&Graph::sources>)
      .def_property_readonly("weights", &member_view<&Graph::weights>)
      .def_property_readonly("out_degree", &member_view<&Graph::out_degree>);
  py::class_<EncodedEnds>(module, "EncodedEnds")
      .def_readonly("labels", &EncodedEnds::labels)
      .def_readonly("sources", &EncodedEnds::sources)
      .def_readonly("targets", &EncodedEnds::targets);
  module.def("build", &build, py::arg("n_nodes"), py::arg("sources"), py::arg("targets"),
             py::arg("weights"), py::arg("threads"));
  module.def("encode_integers", &integer_labels, py::arg("sources"), py::arg("targets"),
             py::arg("threads"));
  module.def("encode_texts", &text_labels, py::arg("sources"), py::arg("targets"),
             py::arg("threads"));
}

}  // namespace dcmrank::bindings
