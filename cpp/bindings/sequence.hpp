// A Python DegreeSequence as the core sees it.
#pragma once

#include "dcmrank/model/sequence.hpp"
#include "support.hpp"

namespace dcmrank::bindings {

// The view borrows the sequence's own read-only arrays, which were checked when it was made.
inline SequenceView as_sequence(const py::object& sequence) {
  return {borrow<EdgeIndex>(sequence.attr("in_degree")),
          borrow<EdgeIndex>(sequence.attr("out_degree")),
          borrow<double>(sequence.attr("coefficients")),
          borrow<double>(sequence.attr("personalization")),
          borrow<double>(sequence.attr("_stub_weights"))};
}

}  // namespace dcmrank::bindings
