// Integers from a narrow range are marked in a table with a cell for each. Other labels go through
// a hash table for each column, and the two sorted lists of distinct labels are then merged.
#include "dcmrank/graph/encode.hpp"

#include <algorithm>
#include <atomic>
#include <iterator>
#include <limits>
#include <tuple>
#include <vector>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/graph/numbering.hpp"

namespace dcmrank {
namespace {

using IntegerColumns = std::array<IntegerColumn, 2>;

constexpr std::size_t kGrain = std::size_t{1} << 17;
// A range of integers is narrow if it has at most so many values for each entry of the columns. At
// five bytes a cell, its table is then no larger than a hash table could be.
constexpr std::size_t kCellsPerEntry = 2;

struct Range {
  std::int64_t low = std::numeric_limits<std::int64_t>::max();
  std::int64_t high = std::numeric_limits<std::int64_t>::min();

  [[nodiscard]] std::uint64_t offset(std::int64_t value) const {
    return static_cast<std::uint64_t>(value) - static_cast<std::uint64_t>(low);
  }
  [[nodiscard]] std::size_t cell(std::int64_t value) const {
    require(offset(value) <= offset(high),
            "the edge arrays were changed while they were being read");
    return offset(value);
  }
};

Range range_of(const IntegerColumns& columns, Team& team) {
  Range whole;
  for (const IntegerColumn& column : columns) {
    std::vector<Range> parts(Team::range_count(column_size(column), kGrain));
    team.run_ranges(column_size(column), kGrain, [&](std::size_t begin, std::size_t end) {
      Range part;
      for_each_entry(column, begin, end, [&part](std::size_t, std::int64_t value) {
        part = {std::min(part.low, value), std::max(part.high, value)};
      });
      parts[begin / kGrain] = part;
    });
    for (const Range& part : parts) {
      whole = {std::min(whole.low, part.low), std::max(whole.high, part.high)};
    }
  }
  return whole;
}

Buffer<std::int64_t> labels_in(Range range, const IntegerColumns& columns, Team& team) {
  std::vector<std::atomic<bool>> seen(range.offset(range.high) + 1);
  for (const IntegerColumn& column : columns) {
    team.run_ranges(column_size(column), kGrain, [&](std::size_t begin, std::size_t end) {
      for_each_entry(column, begin, end, [range, marks = seen.data()](auto, std::int64_t value) {
        // Writing only the first time lets threads share the table's cache lines.
        std::atomic<bool>& mark = marks[range.cell(value)];
        if (!mark.load(std::memory_order_relaxed)) mark.store(true, std::memory_order_relaxed);
      });
    });
  }
  Buffer<std::int64_t> labels;
  team.solo().run_ranges(seen.size(), kGrain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t cell = begin; cell < end; ++cell) {
      if (seen[cell]) labels.push_back(range.low + static_cast<std::int64_t>(cell));
    }
  });
  require_few_labels(labels.size());
  return labels;
}

Encoding<std::int64_t> encode_by_table(Range range, const IntegerColumns& columns, Team& team) {
  Encoding<std::int64_t> encoding{labels_in(range, columns, team), {}};
  const std::size_t n_cells = range.offset(range.high) + 1;
  if (range.low == 0 && encoding.labels.size() == n_cells) return encoding;

  Buffer<NodeId> table(n_cells, 0);
  team.run_ranges(encoding.labels.size(), kGrain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t node = begin; node < end; ++node) {
      table[range.offset(encoding.labels[node])] = static_cast<NodeId>(node);
    }
  });
  for (std::size_t side = 0; side < 2; ++side) {
    Buffer<NodeId>& nodes = encoding.ends[side];
    nodes.resize(column_size(columns[side]));
    team.run_ranges(nodes.size(), kGrain, [&](std::size_t begin, std::size_t end) {
      for_each_entry(columns[side], begin, end, [&, range](std::size_t e, std::int64_t value) {
        nodes[e] = table[range.cell(value)];
      });
    });
  }
  return encoding;
}

void add_labels(const IntegerColumn& column, Numbering<std::int64_t>& numbering) {
  for_each_entry(column, 0, column_size(column),
                 [&](std::size_t, std::int64_t label) { numbering.add(label); });
}

void add_labels(const TextColumn& column, Numbering<std::string_view>& numbering) {
  for (const TextChunk& chunk : column) {
    std::size_t begin = 0;
    for_each_entry(chunk.offsets, 0, column_size(chunk.offsets), [&](auto index, auto offset) {
      const auto end = static_cast<std::size_t>(offset);
      require(begin <= end && end <= chunk.bytes.size(), "an Arrow array of strings is damaged");
      if (index > 0) numbering.add({chunk.bytes.data() + begin, end - begin});
      begin = end;
    });
  }
}

// Replaces each number in `ends` by the place of its label in `labels`.
template <class Label>
void renumber(Buffer<NodeId>& ends, const Buffer<Numbered<Label>>& sorted,
              const Buffer<Label>& labels, Team& team) {
  Buffer<NodeId> places(sorted.size());
  team.run_ranges(sorted.size(), kGrain, [&](std::size_t begin, std::size_t end) {
    auto label = std::ranges::lower_bound(labels, sorted[begin].label);
    for (std::size_t entry = begin; entry < end; ++entry) {
      label = std::find(label, labels.end(), sorted[entry].label);
      places[sorted[entry].number] = static_cast<NodeId>(label - labels.begin());
    }
  });
  team.run_ranges(ends.size(), kGrain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t e = begin; e < end; ++e) ends[e] = places[ends[e]];
  });
}

template <class Label, class Column>
Encoding<Label> encode_by_hash(const std::array<Column, 2>& columns, Team& team) {
  Encoding<Label> encoding;
  std::array<Buffer<Numbered<Label>>, 2> sorted;
  const auto less = [&team](std::size_t& comparisons) {
    return [&team, &comparisons](const Numbered<Label>& a, const Numbered<Label>& b) {
      if (++comparisons % kGrain == 0) team.check();
      return a.label < b.label;
    };
  };
  const auto number_side = [&](std::size_t side) {
    Numbering<Label> numbering(column_size(columns[side]), team);
    add_labels(columns[side], numbering);
    std::tie(sorted[side], encoding.ends[side]) = std::move(numbering).finish();
    std::size_t comparisons = 0;
    std::sort(sorted[side].begin(), sorted[side].end(), less(comparisons));
  };
  if (column_size(columns[0]) < kGrain / 8) {
    team.solo().run(2, number_side);
  } else {
    team.run(2, number_side);
  }

  Buffer<Numbered<Label>> both;
  std::size_t comparisons = 0;
  std::set_union(sorted[0].begin(), sorted[0].end(), sorted[1].begin(), sorted[1].end(),
                 std::back_inserter(both), less(comparisons));
  require_few_labels(both.size());
  encoding.labels.reserve(both.size());
  for (const Numbered<Label>& entry : both) encoding.labels.push_back(entry.label);
  for (std::size_t side = 0; side < 2; ++side) {
    renumber(encoding.ends[side], sorted[side], encoding.labels, team);
  }
  return encoding;
}

}  // namespace

Encoding<std::int64_t> encode_integers(const IntegerColumns& columns, Team& team) {
  const std::size_t n_entries = column_size(columns[0]) + column_size(columns[1]);
  if (n_entries == 0) return {};
  const Range range = range_of(columns, team);
  if (range.offset(range.high) < kCellsPerEntry * n_entries) {
    return encode_by_table(range, columns, team);
  }
  return encode_by_hash<std::int64_t>(columns, team);
}

Encoding<std::string_view> encode_texts(const std::array<TextColumn, 2>& columns, Team& team) {
  return encode_by_hash<std::string_view>(columns, team);
}

}  // namespace dcmrank
