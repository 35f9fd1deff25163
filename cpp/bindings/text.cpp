#include <pybind11/stl.h>

#include "dcmrank/text/document.hpp"
#include "dcmrank/text/pages.hpp"
#include "dcmrank/text/split.hpp"
#include "support.hpp"
#include "topics.hpp"

namespace dcmrank::bindings {
namespace {

// The results of the kernels, with their vectors handed over to NumPy.
struct Strings {
  py::array offsets, bytes;
};
struct SplitLines {
  py::array starts, widths;
};
struct SplitBlock {
  py::list columns;
  SplitLines rows, comments;
  std::size_t stop;
  int fault;
};
struct ParsedField {
  py::array owners;
  py::object values;
};
struct ParsedDocument {
  py::dict tags, fields;
  py::array tag_numbers, parents, offsets;
  std::string problem;
  std::size_t problem_offset;
  bool over_limit;
};

std::string_view as_text(const Array<std::uint8_t>& text) {
  return {reinterpret_cast<const char*>(text.data()), as_span(text).size()};
}

SplitLines to_python(Lines lines) {
  return {to_array(std::move(lines.starts)), to_array(std::move(lines.widths))};
}

py::object to_python(Column column) {
  if (column.offsets.empty()) return to_array(std::move(column.integers));
  return py::cast(Strings{to_array(std::move(column.offsets)), to_array(std::move(column.bytes))});
}

// The caller keeps blocks small, so that it can answer Ctrl-C between them.
SplitBlock split(const Array<std::uint8_t>& text, std::size_t size, char delimiter, bool braces,
                 std::pair<std::uint32_t, std::uint32_t> marked_widths,
                 const std::vector<std::uint32_t>& wanted) {
  const std::string_view view = as_text(text);
  Block block = [&] {
    const py::gil_scoped_release release;
    return split_rows(view, size, {delimiter, braces, marked_widths.first, marked_widths.second},
                      wanted);
  }();
  py::list columns;
  for (Column& column : block.columns) columns.append(to_python(std::move(column)));
  return {columns, to_python(std::move(block.rows)), to_python(std::move(block.comments)),
          block.stop, static_cast<int>(block.fault)};
}

template <auto Parser>
ParsedDocument parse(const Array<std::uint8_t>& text) {
  const std::string_view view = as_text(text);
  Document document = run_kernel(1, py::none(), [&](Team& team) { return Parser(view, team); });
  const py::dict tags;
  const py::dict fields;
  for (auto& [tag_name, tag] : document.tags) {
    const py::dict fields_of_tag;
    for (auto& [name, field] : tag.fields) {
      fields_of_tag[py::str(name)] =
          ParsedField{to_array(std::move(field.owners)), to_python(std::move(field.values))};
    }
    tags[py::str(tag_name)] = tag.number;
    fields[py::str(tag_name)] = fields_of_tag;
  }
  return {tags,
          fields,
          to_array(std::move(document.tag_numbers)),
          to_array(std::move(document.parents)),
          to_array(std::move(document.offsets)),
          document.problem,
          document.problem_offset,
          document.over_limit};
}

void discard(Array<std::uint8_t> text) {
  discard_pages({text.mutable_data(), static_cast<std::size_t>(text.size())});
}

}  // namespace

void bind_text(py::module_ module) {
  module.attr("MAX_ROW_BYTES") = kMaxRowBytes;
  module.attr("MAX_NESTING") = kMaxNesting;
  module.attr("TEXT_FIELD") = kTextField;
  module.attr("OPEN_QUOTE") = static_cast<int>(Fault::kOpenQuote);
  module.attr("LONG_ROW") = static_cast<int>(Fault::kLongRow);
  py::class_<Strings>(module, "Strings")
      .def_readonly("offsets", &Strings::offsets)
      .def_readonly("bytes", &Strings::bytes);
  py::class_<SplitLines>(module, "Lines")
      .def_readonly("starts", &SplitLines::starts)
      .def_readonly("widths", &SplitLines::widths);
  py::class_<SplitBlock>(module, "Block")
      .def_readonly("columns", &SplitBlock::columns)
      .def_readonly("rows", &SplitBlock::rows)
      .def_readonly("comments", &SplitBlock::comments)
      .def_readonly("stop", &SplitBlock::stop)
      .def_readonly("fault", &SplitBlock::fault);
  py::class_<ParsedField>(module, "Field")
      .def_readonly("owners", &ParsedField::owners)
      .def_readonly("values", &ParsedField::values);
  py::class_<ParsedDocument>(module, "Document")
      .def_readonly("tags", &ParsedDocument::tags)
      .def_readonly("fields", &ParsedDocument::fields)
      .def_readonly("tag_numbers", &ParsedDocument::tag_numbers)
      .def_readonly("parents", &ParsedDocument::parents)
      .def_readonly("offsets", &ParsedDocument::offsets)
      .def_readonly("problem", &ParsedDocument::problem)
      .def_readonly("problem_offset", &ParsedDocument::problem_offset)
      .def_readonly("over_limit", &ParsedDocument::over_limit);
  module.def("split", &split, py::arg("text"), py::arg("size"), py::arg("delimiter"),
             py::arg("braces"), py::arg("marked_widths"), py::arg("wanted"));
  module.def("parse_xml", &parse<parse_xml>, py::arg("text"));
  module.def("parse_gml", &parse<parse_gml>, py::arg("text"));
  module.def("discard", &discard, py::arg("text").noconvert());
}

}  // namespace dcmrank::bindings
