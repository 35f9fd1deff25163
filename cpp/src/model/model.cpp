#include "dcmrank/model/model.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "dcmrank/base/errors.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kBlock = std::size_t{1} << 15;
constexpr std::size_t kChunk = 640;
// Sums are kept in doubles, which cannot overflow, and count exactly below this.
constexpr double kMaxStubs = 0x1p53;

enum Stream : std::uint8_t { kDegrees, kEvening, kWeights };

struct DegreeSums {
  double in = 0;
  double out = 0;

  [[nodiscard]] double gap() const { return std::abs(in - out); }
};

double draw_degrees(const Sampler& law, std::span<EdgeIndex> degrees, Random& random) {
  std::array<double, kChunk> drawn;  // NOLINT(*-member-init): filled before it is read
  double total = 0;
  for (std::size_t begin = 0; begin < degrees.size(); begin += kChunk) {
    const std::span chunk(drawn.data(), std::min(kChunk, degrees.size() - begin));
    law.fill(chunk, random);
    EdgeIndex sum = 0;  // at most kChunk * 2^53
    for (std::size_t index = 0; index < chunk.size(); ++index) {
      sum += degrees[begin + index] = static_cast<EdgeIndex>(std::min(chunk[index], kMaxStubs));
    }
    total += static_cast<double>(sum);
  }
  return total;
}

DegreeSums draw_pairs(const PairSampler& law, Sequence& sequence, std::size_t begin,
                      std::size_t end, Random& random) {
  DegreeSums sums;
  for (std::size_t node = begin; node < end; ++node) {
    const DegreePair pair = law.at(random.bits(), random);
    sequence.in_degree[node] = static_cast<EdgeIndex>(std::min(pair.in, kMaxStubs));
    sequence.out_degree[node] = static_cast<EdgeIndex>(std::min(pair.out, kMaxStubs));
    sums = {sums.in + pair.in, sums.out + pair.out};
  }
  return sums;
}

// Steps 2 and 3: draws all in-degrees and out-degrees.
DegreeSums draw_both_degrees(const Model& model, Sequence& sequence, StreamKey key, Team& team) {
  const std::size_t n_nodes = sequence.in_degree.size();
  std::vector<DegreeSums> blocks(Team::range_count(n_nodes, kBlock));
  team.run_ranges(n_nodes, kBlock, [&](std::size_t begin, std::size_t end) {
    Random random(substream(key, begin / kBlock));
    DegreeSums& sums = blocks[begin / kBlock];
    if (model.degrees) {
      sums = draw_pairs(*model.degrees, sequence, begin, end, random);
      return;
    }
    sums.in = draw_degrees(model.in_degree, {&sequence.in_degree[begin], end - begin}, random);
    sums.out = draw_degrees(model.out_degree, {&sequence.out_degree[begin], end - begin}, random);
  });
  DegreeSums total;
  for (const DegreeSums& sums : blocks) total = {total.in + sums.in, total.out + sums.out};
  return total;
}

// Step 4: draws them again until their sums are close.
DegreeSums draw_close_degrees(const Model& model, Sequence& sequence, StreamKey key, Team& team) {
  const std::size_t n_nodes = sequence.in_degree.size();
  const auto size = static_cast<double>(n_nodes);
  const double allowed = std::min(std::pow(size, model.gap_exponent), size);
  const std::size_t attempts = std::clamp<std::size_t>(500'000'000 / n_nodes, 200, 1'000'000);
  DegreeSums closest{kMaxStubs, 0};
  for (std::size_t attempt = 0; attempt < attempts; ++attempt) {
    const DegreeSums sums = draw_both_degrees(model, sequence, substream(key, attempt), team);
    if (std::min(sums.in, sums.out) + allowed >= kMaxStubs) {
      refuse(
          "the degrees of %.0f nodes add up to %.3g or more, and the limit is 2^53 edges; "
          "use fewer nodes or smaller degrees",
          size, std::min(sums.in, sums.out));
    }
    if (sums.gap() <= allowed) return sums;
    if (sums.gap() < closest.gap()) closest = sums;
  }
  refuse(
      "in %.0f attempts the in- and out-degrees of %.0f nodes never had sums within %.0f of "
      "each other (the closest were %.0f and %.0f); raise delta0, or use lighter tails or a "
      "lower mean degree",
      attempts, size, std::floor(allowed), closest.in, closest.out);
}

// Step 5: gives one more stub to each of `count` distinct nodes, chosen by Floyd's method.
void add_stubs(std::span<EdgeIndex> degrees, std::size_t count, StreamKey key, Team& team) {
  Random random(key);
  std::vector<bool> chosen(degrees.size());
  for (std::size_t last = degrees.size() - count; last < degrees.size(); ++last) {
    if (last % kBlock == 0) team.check();
    const std::size_t drawn = random.below(last + 1);
    const std::size_t node = chosen[drawn] ? last : drawn;
    chosen[node] = true;
    ++degrees[node];
  }
}

// Steps 6 and 7: draws Q and zeta, and sets C.
void draw_weights(const Model& model, Sequence& sequence, StreamKey key, Team& team) {
  const double bound = model.damping.bound();
  team.run_ranges(sequence.in_degree.size(), kBlock, [&](std::size_t begin, std::size_t end) {
    Random random(substream(key, begin / kBlock));
    model.personalization.fill({&sequence.personalization[begin], end - begin}, random);
    model.damping.fill({&sequence.coefficients[begin], end - begin}, random);
    for (std::size_t node = begin; node < end; ++node) {
      double& zeta = sequence.coefficients[node];
      const auto stubs = static_cast<double>(sequence.out_degree[node]);
      zeta = stubs > 0 ? zeta / stubs : bound * ((zeta > 0) - (zeta < 0));
    }
  });
}

}  // namespace

Sequence sample_sequence(const Model& model, std::size_t n_nodes, StreamKey key, Team& team) {
  require(n_nodes > 0, "a degree sequence needs at least one node");
  Sequence sequence{Buffer<EdgeIndex>(n_nodes), Buffer<EdgeIndex>(n_nodes), Buffer<double>(n_nodes),
                    Buffer<double>(n_nodes)};
  const DegreeSums sums = draw_close_degrees(model, sequence, substream(key, kDegrees), team);
  add_stubs(sums.in < sums.out ? sequence.in_degree : sequence.out_degree,
            static_cast<std::size_t>(sums.gap()), substream(key, kEvening), team);
  draw_weights(model, sequence, substream(key, kWeights), team);
  return sequence;
}

}  // namespace dcmrank
