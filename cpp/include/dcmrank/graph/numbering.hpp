// Numbers labels in the order of their first appearance, in a hash table with linear probing.
// Labels are looked up a batch at a time, so that their cache misses overlap.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string_view>
#include <type_traits>
#include <utility>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/base/platform.hpp"
#include "dcmrank/base/random.hpp"
#include "dcmrank/base/team.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

inline void require_few_labels(std::size_t count) {
  if (count > kMaxNodes) throw LimitError("a graph can have at most 2,147,483,647 nodes");
}

template <class Label>
struct Numbered {
  static constexpr NodeId kVacant = ~NodeId{0};

  Label label{};
  NodeId number = kVacant;
  std::uint32_t hash = 0;
};

template <class Label>
class Numbering {
 public:
  using Slot = Numbered<Label>;

  Numbering(std::size_t n_entries, Team& team) : team_(team) { numbers_.reserve(n_entries); }

  void add(Label label) {
    const auto hash = static_cast<std::uint32_t>(substream(std::hash<Label>{}(label), 0));
    prefetch(&slots_[hash & (slots_.size() - 1)]);
    batch_[n_waiting_++] = {label, Slot::kVacant, hash};
    if (n_waiting_ == kBatch) look_up_batch();
  }

  // The distinct labels in no particular order, and the number of each label that was added.
  std::pair<Buffer<Slot>, Buffer<NodeId>> finish() && {
    look_up_batch();
    std::erase_if(slots_, [](const Slot& slot) { return slot.number == Slot::kVacant; });
    slots_.shrink_to_fit();
    return {std::move(slots_), std::move(numbers_)};
  }

 private:
  static constexpr std::size_t kBatch = 64;
  static constexpr std::size_t kEntriesPerCheck = kBatch << 10;

  Slot& slot_for(const Slot& wanted) {
    for (std::size_t place = wanted.hash;; ++place) {
      Slot& slot = slots_[place & (slots_.size() - 1)];
      if (slot.number == Slot::kVacant) return slot;
      if (slot.hash == wanted.hash && slot.label == wanted.label) return slot;
    }
  }

  void look_up_batch() {
    const auto batch = std::span(batch_).first(std::exchange(n_waiting_, 0));
    if constexpr (std::is_same_v<Label, std::string_view>) {
      for (const Slot& entry : batch)
        prefetch(slots_[entry.hash & (slots_.size() - 1)].label.data());
    }
    for (const Slot& entry : batch) {
      Slot& slot = slot_for(entry);
      if (slot.number == Slot::kVacant) {
        slot = {entry.label, static_cast<NodeId>(n_distinct_), entry.hash};
        require_few_labels(++n_distinct_);
      }
      numbers_.push_back(slot.number);
    }
    if (2 * n_distinct_ > slots_.size()) grow();
    if (numbers_.size() % kEntriesPerCheck == 0) team_.check();
  }

  void grow() {
    const Buffer<Slot> old = std::exchange(slots_, Buffer<Slot>(2 * slots_.size()));
    team_.solo().run_ranges(old.size(), kEntriesPerCheck, [&](std::size_t begin, std::size_t end) {
      for (std::size_t place = begin; place < end; ++place) {
        if (old[place].number != Slot::kVacant) slot_for(old[place]) = old[place];
      }
    });
  }

  Team& team_;
  Buffer<Slot> slots_ = Buffer<Slot>(4 * kBatch);  // a power of two, half empty before each batch
  Buffer<NodeId> numbers_;
  std::array<Slot, kBatch> batch_;
  std::size_t n_waiting_ = 0;
  std::size_t n_distinct_ = 0;
};

}  // namespace dcmrank
