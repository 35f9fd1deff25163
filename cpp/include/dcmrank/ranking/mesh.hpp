// Recognizes grids, road maps and the like: undirected graphs of large diameter.
//
// Rank spreads slowly through them, so they are solved by over-relaxation. That works best in a
// red-black order: first the even levels of a breadth-first search, then the odd ones. Level after
// level would take twice the sweeps. The search also puts neighbours close together in memory.
#pragma once

#include <optional>

#include "dcmrank/ranking/order.hpp"

namespace dcmrank {

// The red-black order, if the graph looks undirected, every node passes on the same share of
// its rank, and the search finds many levels, all narrow. Only a sample of the edges is checked for
// their reverse: a wrong guess costs time, and never accuracy.
std::optional<SweepOrder> order_as_mesh(const RankMatrix& matrix, Team& team);

}  // namespace dcmrank
