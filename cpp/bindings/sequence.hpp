// A Python DegreeSequence as the core sees it.
#pragma once

#include "dcmrank/model/sequence.hpp"
#include "support.hpp"

namespace dcmrank::bindings {

// The view borrows the sequence's own read-only arrays, which were checked when it was made.
inline SequenceView as_sequence(const py::object& sequence) {
  const auto integers = [&](const char* name) {
    return as_span(py::reinterpret_borrow<Array<EdgeIndex>>(sequence.attr(name)));
  };
  const auto floats = [&](const char* name) {
    return as_span(py::reinterpret_borrow<Array<double>>(sequence.attr(name)));
  };
  return {integers("in_degree"), integers("out_degree"), floats("coefficients"),
          floats("personalization"), floats("_stub_weights")};
}

}  // namespace dcmrank::bindings
