// From the labels at the ends of edges to node indices.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "dcmrank/base/team.hpp"
#include "dcmrank/graph/column.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

template <class Label>
struct Encoding {
  Buffer<Label> labels;                // distinct, ascending
  std::array<Buffer<NodeId>, 2> ends;  // each entry of each column as an index into `labels`
};

// The columns may differ in length. If the labels are exactly 0..n-1 the columns are their own
// indices, and `ends` stays empty.
Encoding<std::int64_t> encode_integers(const std::array<IntegerColumn, 2>& columns, Team& team);

// The labels point into the columns, and ascend by their bytes.
Encoding<std::string_view> encode_texts(const std::array<TextColumn, 2>& columns, Team& team);

}  // namespace dcmrank
