// Runs every threaded kernel without Python, on 1 and on 3 threads, and compares the bits. It is
// the program that the sanitizers watch, and it shows that the core links by itself.
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdio>
#include <exception>
#include <numeric>
#include <string>
#include <vector>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/base/radix_sort.hpp"
#include "dcmrank/explain/origins.hpp"
#include "dcmrank/explain/rings.hpp"
#include "dcmrank/generate/configuration.hpp"
#include "dcmrank/generate/flow_table.hpp"
#include "dcmrank/generate/levels.hpp"
#include "dcmrank/generate/sides.hpp"
#include "dcmrank/graph/build.hpp"
#include "dcmrank/graph/encode.hpp"
#include "dcmrank/limit/dependent.hpp"
#include "dcmrank/limit/generating.hpp"
#include "dcmrank/limit/joint.hpp"
#include "dcmrank/limit/pool.hpp"
#include "dcmrank/limit/trees.hpp"
#include "dcmrank/limit/undirected.hpp"
#include "dcmrank/limit/weighted_pool.hpp"
#include "dcmrank/ranking/iterate.hpp"
#include "dcmrank/ranking/solve.hpp"
#include "dcmrank/ranking/transitions.hpp"
#include "dcmrank/seeds/tail.hpp"
#include "dcmrank/sharp/scores.hpp"
#include "dcmrank/study/experiment.hpp"
#include "dcmrank/study/groups.hpp"
#include "dcmrank/study/null.hpp"
#include "dcmrank/suggest/search.hpp"
#include "dcmrank/text/document.hpp"
#include "dcmrank/text/split.hpp"

using namespace dcmrank;

namespace {

constexpr std::size_t kNodes = 70'000;

struct Transcript {
  std::string bytes;

  template <class Vector>
  void add(const Vector& values) {
    if (values.empty()) return;
    bytes.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(values[0]));
  }
};

Model make_model() {
  const std::vector<double> values{0, 3, 9, 200};
  const Sampler degrees(values, values, std::vector<double>{0.2, 0.3, 0.495, 0.005}, true);
  return {degrees, degrees, Sampler(0.85), Sampler(0.15), 0.75};
}

void run_other_limits(const SequenceView& sequence, Transcript& out, Team& team) {
  const JointBranching plain(sequence, team);
  const JointBranching by_coefficient(sequence, team, Bias::kCoefficient);
  const JointBranching by_offspring(sequence, team, Bias::kOffspring);
  const WeightedPoolPlan plan{3,
                              1,
                              1 << 13,
                              {&by_coefficient, 0.1, 0.1},
                              {&by_coefficient, 0.015, 0.015},
                              {&by_offspring, 0.7, 0.7}};
  out.add(sample_weighted_pool(plain, plan, 10'000, 1, team));

  Model model = make_model();
  const BandedSampler banded(model.in_degree, std::vector{0.0, 3.0}, std::vector{0.0, 200.0},
                             std::vector{0.2, 0.8});
  const std::vector<std::int64_t> bands{1};
  const PairSampler pairs(banded, banded, bands, bands, std::vector{1.0});
  model.degrees = pairs;
  out.add(sample_sequence(model, 1000, 1, team).in_degree);
  const DependentBranching dependent(
      {pairs, model.damping, model.personalization, model.in_degree, model.personalization});
  out.add(sample_trees(dependent, {2}, 1000, 1, team));

  const std::vector<std::int64_t> degrees{0, 1, 39};
  const std::vector<double> tenths(degrees.size(), 0.1);
  std::vector<std::int64_t> classes(40, 1);
  classes[0] = classes[1] = 0;
  const std::vector<double> shares(classes.size(), 0.02);
  const UndirectedStubs stubs({degrees, tenths, tenths, classes, shares});
  out.add(sample_undirected_pool(stubs, tenths, {20, 1e-3, 1 << 16}, 10'000, 1, team));
  out.add(sample_undirected_trees(stubs, {2}, 1000, 1, team));
}

void run_ranking(const Graph& graph, Transcript& out, Team& team) {
  const auto strengths = out_strengths(graph, team);
  const auto coefficients = pagerank_coefficients(strengths, std::vector{0.85}, team);
  const RankMatrix matrix{graph, coefficients, 0.85, true, strengths};
  std::vector<double> vectors(13 * kNodes, 0.15);
  for (std::size_t i = 0; i < vectors.size(); i += 3) vectors[i] = 1;
  const auto first = std::span(vectors).first(kNodes);
  out.add(solve(matrix, first, {}, 1e-10, team, Strategy::kSweeps).scores);
  out.add(solve(matrix, first, {}, 1e-4, team, Strategy::kTiles).scores);
  out.add(solve(matrix, std::span(vectors).first(2 * kNodes), {}, 1e-4, team, Strategy::kComponents)
              .scores);
  out.add(solve(matrix, std::span(vectors).first(5 * kNodes), {}, 1e-2, team).scores);
  out.add(solve(matrix, vectors, {}, 1e-2, team).scores);
  out.add(iterate(matrix, first, {}, first, 3, team));
}

// An undirected strip, long enough for threads to share its sweeps.
void run_mesh(Transcript& out, Team& team) {
  constexpr NodeId kWidth = 50;
  constexpr NodeId kLength = 110'000;
  std::vector<NodeId> sources;
  std::vector<NodeId> targets;
  for (NodeId node = 0; node + kWidth < kLength; ++node) {
    sources.insert(sources.end(), {node, node + 1, node, node + kWidth});
    targets.insert(targets.end(), {node + 1, node, node + kWidth, node});
  }
  const Graph graph =
      build_graph(kLength, Strided<NodeId>(sources), Strided<NodeId>(targets), {}, team);
  const auto coefficients =
      pagerank_coefficients(out_strengths(graph, team), std::vector{0.9}, team);
  const Solution solution =
      solve({graph, coefficients, 0.9, true}, std::vector(kLength, 0.1), {}, 1e-6, team);
  require(solution.strategy == Strategy::kOverRelaxation, "the strip was not taken for a mesh");
  out.add(solution.scores);
}

// Blocks of eight nodes that link mostly among themselves, so that there are rings to find.
void run_explain_and_seeds(Transcript& out, Team& team) {
  constexpr NodeId kFew = 2000;
  Random random(1);
  std::vector<NodeId> sources;
  std::vector<NodeId> targets;
  for (NodeId edge = 0; edge < 3 * kFew; ++edge) {
    sources.push_back(random.below(kFew));
    const bool is_far = edge % 4 == 0;
    targets.push_back(is_far ? random.below(edge % kFew / 9 + 1)
                             : sources.back() ^ random.below(8));
  }
  const Graph graph =
      build_graph(kFew, Strided<NodeId>(sources), Strided<NodeId>(targets), {}, team);
  const auto coefficients =
      pagerank_coefficients(out_strengths(graph, team), std::vector{0.85}, team);
  const auto ranks =
      solve({graph, coefficients, 0.85}, std::vector(kFew, 0.15), {}, 1e-10, team).scores;
  const Flows flows{graph, coefficients, ranks};
  out.add(visits_to(flows, 0, 1e-10, team));
  out.add(find_rings(flows, {6, 0.6}, team).ring_of);
  out.add(find_rings(flows, {6, 0.6, {}, true, 20}, team).links);
  out.add(longest_path_levels(graph, team));
  out.add(find_sides(graph, team).strays);

  std::vector<std::int64_t> nodes(kFew);
  std::iota(nodes.begin(), nodes.end(), 0);
  std::vector<double> in_targets(kFew);
  in_targets[0] = in_targets[1] = 1;
  const auto reached = solve({graph, coefficients, 0.85}, in_targets, {}, 1e-10, team).scores;
  const std::vector damping(kFew, 0.85);
  const auto strengths = out_strengths(graph, team);
  const suggest::LinkQuestion question{
      damping, strengths, reached, nodes, std::span(nodes).first(2), false, 5, 1e9};
  out.add(suggest::best_links(flows, question, team).sources);

  const std::vector<std::int64_t> member_starts{0, 10, kFew};
  const std::vector<std::int64_t> seed_starts{0, 2, 5};
  const std::vector<std::int64_t> seeds{1, 2, 17, 18, 19};
  const std::vector<double> weights{1, 1, 1, 2, 2};
  const SeedBins bins{member_starts, nodes, seed_starts, seeds, weights};
  const RankMatrix matrix{graph, coefficients, 0.85};
  const Propagator forward(matrix, false, Direction::kForward, team);
  const Propagator backward(matrix, false, Direction::kBackward, team);
  out.add(tally_seed_sets(forward, bins, {}, {ranks, ranks}, 1e-5, {1, 0, 50}, team).squares);
  out.add(tail_chances(backward, bins, std::span(nodes).first(40), team));
}

void run_null(const SequenceView& sequence, const Graph& simple, Transcript& out, Team& team) {
  std::vector<std::int64_t> nodes(kNodes);
  std::iota(nodes.begin(), nodes.end(), 0);
  const std::vector<double> bounds(nodes.begin(), nodes.end());
  const std::vector<std::int64_t> starts{0, 1, kNodes};
  const NodeClasses classes{starts, nodes, bounds, bounds};
  const std::vector damping{0.85};
  for (const GraphPlan plan :
       {GraphPlan{}, {GraphKind::kErased}, {GraphKind::kSimple, 1, &simple}}) {
    out.add(tally_graphs({sequence, plan, damping, 1e-7}, classes, {}, {1, 0, 3}, team).reaching);
  }
  out.add(
      tally_trees(sequence, std::span(bounds).first(1024), 100, classes, {1, 0, 4}, team).means);
}

// A small weighted graph with loops and mutual links, whose edges are sorted by two groups.
void run_richer_null(Transcript& out, Team& team) {
  constexpr NodeId kFew = 600;
  std::vector<NodeId> sources;
  std::vector<NodeId> targets;
  std::vector<double> weights;
  for (NodeId node = 0; node < kFew; ++node) {
    for (const NodeId step : {0U, 1U, 2U, kFew - 2, 3 + node * node % 50}) {
      sources.push_back(node);
      targets.push_back((node + step) % kFew);
      weights.push_back(1 + node * step % 7);
    }
  }
  const Graph graph =
      build_graph(kFew, Strided<NodeId>(sources), Strided<NodeId>(targets), weights, team);
  const std::vector damping{0.85};
  const auto coefficients = pagerank_coefficients(out_strengths(graph, team), damping, team);
  std::vector<EdgeIndex> in_degree(kFew);
  std::vector<std::int64_t> groups(kFew);
  std::vector<std::int64_t> places(kFew + 1);
  std::vector<std::int64_t> anchors(kFew + 1);
  for (NodeId node = 0; node < kFew; ++node) {
    in_degree[node] = graph.in_degree(node);
    groups[node] = node / 3 % 2;
    places[node + 1] = node + 1;
    anchors[node + 1] = anchors[node] + 2;
  }
  const std::vector<double> restart(kFew, 0.15);
  const std::vector<double> observed(kFew, 3);
  const SequenceView sequence{in_degree, graph.out_degree, coefficients, restart, {}};
  const NodeClasses classes{places, std::span(places).first(kFew), observed, observed};
  const EdgeClasses sorted(graph, {groups, groups, {}, true, true}, team);
  const auto supplies = sorted.supplies();
  const std::vector<std::int16_t> pools(supplies.begin(), supplies.end());
  const TailEvidence evidence{20, static_cast<std::size_t>(std::ranges::max(pools)) + 1, pools};
  out.add(sorted.node_signatures(coefficients));
  for (const GraphPlan plan : {GraphPlan{GraphKind::kMultigraph, 0, nullptr, &sorted},
                               GraphPlan{GraphKind::kSimple, 2, nullptr, &sorted}}) {
    const ResamplingPlan resampling{sequence, plan, damping, 1e-7};
    const NullTally tally = tally_graphs(resampling, classes, evidence, {1, 0, 20}, team);
    const TailModel model{graph, &sorted, coefficients, restart, pools, tally.flows, true};
    out.add(tail_scores(model, classes, {tally.ranks, anchors}, team).observed);
    for (const std::size_t top : {0, 10}) {
      out.add(group_totals(resampling, {groups, 2}, top, 1e-5, {1, 0, 3}, team));
    }
  }
  const std::vector<std::int64_t> bin_starts{0, 7, kFew};
  out.add(permuted_totals(coefficients, {groups, 2}, bin_starts, {1, 0, 9}, team));
}

// A table with four cells in five filled, directed and then undirected.
void run_table(Transcript& out, Team& team) {
  constexpr NodeId kSide = 60;
  std::vector<NodeId> sources;
  std::vector<NodeId> targets;
  std::vector<double> weights;
  for (NodeId cell = 0; cell < kSide * kSide; ++cell) {
    const NodeId row = cell / kSide;
    const NodeId column = cell % kSide;
    if ((row + column) % 5 == 0) continue;
    sources.push_back(row);
    targets.push_back(column);
    weights.push_back(1 + row * column % 11);
  }
  const Graph graph =
      build_graph(kSide, Strided<NodeId>(sources), Strided<NodeId>(targets), weights, team);
  for (const bool undirected : {false, true}) {
    const EdgeClasses classes(graph, {{}, {}, {}, true, undirected, undirected}, team);
    out.add(FlowTable(classes, team).draw(1, team).weights);
  }
}

// Every beginning of a sound text, in a buffer of its own size.
void run_parsers(Transcript& out, Team& team) {
  const std::string_view xml = "<!DOCTYPE a [ ]><a x='&#xE9;\r\n'><y:b/>&lt;<![CDATA[x]]></a>";
  const std::string_view gml = "# c\ngraph [ node [ id 1 label \"a\" ] ]";
  for (const std::string_view whole : {xml, gml}) {
    for (std::size_t size = 0; size <= whole.size(); ++size) {
      const std::vector<char> text(whole.begin(), whole.begin() + size);
      out.add(parse_xml({text.data(), size}, team).parents);
      out.add(parse_gml({text.data(), size}, team).parents);
    }
  }
}

// Text of the characters that matter to the splitter, in any order.
void run_splitter(Transcript& out) {
  const std::string alphabet = "01a\"\",, \t\n\r#%{-";
  Random random(1);
  for (int round = 0; round < 20'000; ++round) {
    std::vector<char> text(random.below(24));
    for (char& c : text) c = alphabet[random.below(alphabet.size())];
    const Dialect dialect{", \t"[round % 3], round % 2 == 0, 1, 3};
    const auto wanted =
        round % 5 == 0 ? std::vector<std::uint32_t>() : std::vector<std::uint32_t>{0, 2};
    out.add(split_rows({text.data(), text.size()}, text.size(), dialect, wanted).rows.widths);
  }
}

void check_radix_sort() {
  Random random(1);
  std::vector<float> values{0, 1, 1, -1, HUGE_VALF, -HUGE_VALF, 1e-42F};
  for (int draw = 0; draw < 5000; ++draw) {
    const float value = std::bit_cast<float>(static_cast<std::uint32_t>(random.bits()));
    if (!std::isnan(value)) values.push_back(value);
  }
  const std::vector<float> sorted = radix_sorted(values);
  std::ranges::sort(values);
  require(sorted == values, "the radix sort differs from the library's");
}

void check_buffer_reuse() {
  constexpr std::size_t kBytes = std::size_t{1} << 20;
  BufferReuse reuse;
  // Releases this many blocks at once, and counts those that are then handed out again.
  const auto n_kept = [&](std::size_t count, std::size_t bytes) {
    {
      std::vector<Buffer<char>> buffers(count);
      for (Buffer<char>& buffer : buffers) buffer.reserve(bytes);
    }
    std::vector<void*> kept;
    while (void* block = reuse.take(bytes)) kept.push_back(block);
    for (void* block : kept) release_buffer(block, bytes);
    return kept.size();
  };
  require(n_kept(3, kBytes) == 3, "released blocks were not kept");
  require(n_kept(200, kBytes / 16) < 200, "there is no limit on the number of kept blocks");
  require(n_kept(5, BufferReuse::kMostBytes / 4) == 4, "there is no limit on kept memory");
  require(n_kept(1, 2 * BufferReuse::kMostBytes) == 0, "a block over the limit was kept");
}

std::string run_all(unsigned threads) {
  Team team(threads, [](double) {});
  Transcript out;
  const Model model = make_model();
  const Sequence drawn = sample_sequence(model, kNodes, 1, team);
  SequenceView sequence = drawn.view();
  const Graph paired = configuration_graph(sequence, {}, 1, team).graph;
  const Graph simple = configuration_graph(sequence, {GraphKind::kSimple, 2}, 1, team).graph;
  const std::vector<EdgeIndex> ones(kNodes, 1);
  out.add(
      configuration_graph({ones, ones, {}, {}, {}}, {GraphKind::kRepeated}, 1, team).graph.sources);
  run_null(sequence, simple, out, team);
  run_richer_null(out, team);

  const std::vector<double> weights(paired.n_edges(), 0.5);
  sequence.stub_weights = weights;
  const std::array<IntegerColumn, 2> ends{Strided<NodeId>(paired.sources),
                                          Strided<NodeId>(simple.sources)};
  out.add(encode_integers(ends, team).labels);
  run_ranking(paired, out, team);
  run_ranking(build_graph(kNodes, ends[0], ends[1], weights, team), out, team);
  out.add(configuration_graph(sequence, {GraphKind::kErased}, 1, team).graph.weights);
  out.add(couple(sequence, {3}, 1, team).tree.node);

  run_other_limits(sequence, out, team);
  const JointBranching branching(sequence, team);
  out.add(sample_trees(branching, {3}, 1000, 1, team));
  out.add(sample_pool(branching, {4, 1, 1 << 14, 30, {0.1, 0.1}, true}, 10'000, 1, team));
  const std::vector<std::complex<double>> points(1001, {0.5, 0.5});
  out.add(
      generating_function(std::vector<std::int64_t>{0, 7}, std::vector{0.5, 0.5}, points, team));
  out.add(sample_root_ranks(model, {200, {3}, 1, 1e-10, 1e9}, {1, 0, 20}, team).converged);
  out.add(sample_break_times(model, 200, {1, 0, 20}, team));
  run_mesh(out, team);
  run_table(out, team);
  run_explain_and_seeds(out, team);
  run_splitter(out);
  run_parsers(out, team);
  return out.bytes;
}

}  // namespace

int main() {
  try {
    check_radix_sort();
    check_buffer_reuse();
    const bool same = run_all(1) == run_all(3);
    std::puts(same ? "the same bits on 1 and 3 threads" : "the threads changed a result");
    return same ? 0 : 1;
  } catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
  }
}
