#include <pybind11/stl.h>

#include "dcmrank/text/split.hpp"
#include "support.hpp"
#include "topics.hpp"

namespace dcmrank::bindings {
namespace {

py::tuple to_python(Lines lines) {
  return py::make_tuple(to_array(std::move(lines.starts)), to_array(std::move(lines.widths)));
}

py::object to_python(Column column) {
  if (column.offsets.empty()) return to_array(std::move(column.integers));
  return py::make_tuple(to_array(std::move(column.offsets)), to_array(std::move(column.bytes)));
}

// The caller keeps blocks small, so that it can answer Ctrl-C between them.
py::tuple split(const Array<std::uint8_t>& text, std::size_t size, char delimiter, bool braces,
                std::pair<std::uint32_t, std::uint32_t> marked_widths,
                const std::vector<std::uint32_t>& wanted) {
  const std::string_view view(reinterpret_cast<const char*>(text.data()), as_span(text).size());
  Block block = [&] {
    const py::gil_scoped_release release;
    return split_rows(view, size, {delimiter, braces, marked_widths.first, marked_widths.second},
                      wanted);
  }();
  py::list columns;
  for (Column& column : block.columns) columns.append(to_python(std::move(column)));
  return py::make_tuple(columns, to_python(std::move(block.rows)),
                        to_python(std::move(block.comments)), block.stop,
                        static_cast<int>(block.fault));
}

}  // namespace

void bind_text(py::module_ module) {
  module.attr("MAX_ROW_BYTES") = kMaxRowBytes;
  module.attr("OPEN_QUOTE") = static_cast<int>(Fault::kOpenQuote);
  module.attr("LONG_ROW") = static_cast<int>(Fault::kLongRow);
  module.def("split", &split);
}

}  // namespace dcmrank::bindings
