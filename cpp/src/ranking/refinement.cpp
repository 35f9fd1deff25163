// Methods are tried in turn, each for as long as it makes good progress: over-relaxation if the
// graph is a mesh, mixed sweeps in single precision, mixed sweeps in double precision, and plain
// sweeps, which cannot fail.
#include "dcmrank/ranking/refinement.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>
#include <vector>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/ranking/over_relaxation.hpp"
#include "dcmrank/ranking/relaxation.hpp"
#include "dcmrank/ranking/solve.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kRowsPerTask = std::size_t{1} << 15;
// Nearer to 1, rounding the coefficients to single precision changes what leaks by too much.
constexpr double kLargestNormForFloat = 0.999999;
// Aim a little below the tolerance, so that rounding does not cost one more round.
constexpr double kAim = 0.9;
// A graph this thin that has not converged by the first review is made of long paths.
constexpr std::size_t kEdgesPerRowOfThin = 3;

enum class Round : std::uint8_t {
  kGained,   // another by the same method is worth trying
  kStalled,  // the order of the rows is at fault
  kSpent,    // the method has done what it can
};

template <std::size_t Width>
class Refinement {
 public:
  Refinement(Preparation& preparation, std::span<const double> personalization, double tol,
             Team& team)
      : preparation_(preparation),
        matrix_(preparation.matrix),
        core_(preparation.order.core),
        personalization_(personalization),
        tol_(tol),
        team_(team),
        estimate_(matrix_, personalization, summation_for(matrix_, tol), team) {
    survey_personalization();
  }

  Refined<Width> run(std::span<const double> start) {
    if (!start.empty() || core_.empty()) begin_from(start);
    const bool in_float =
        matrix_.graph.n_nodes() > kMostNodesOfTiny && matrix_.norm <= kLargestNormForFloat;
    if (in_float) over_relax(preparation_.single_precision);
    over_relax(preparation_.double_precision);
    if (in_float) relax(preparation_.single_precision, true);
    relax(preparation_.double_precision, true);
    relax(preparation_.double_precision, false);
    if (!converged()) {
      std::ostringstream message;
      message << "the error bound stopped at " << worst_bound() << " after " << sweeps_
              << " sweeps: double precision cannot prove less on this graph; raise tol";
      throw ConvergenceError(message.str());
    }
    return {std::move(estimate_.scores), certificates_, sweeps_};
  }

 private:
  using Values = std::array<double, Width>;

  // At first x is 0 and the residual is Q, which takes no pass over the edges to find out.
  void survey_personalization() {
    const std::size_t n_nodes = matrix_.graph.n_nodes();
    std::vector<std::pair<Values, Values>> parts(Team::range_count(n_nodes, 4 * kRowsPerTask));
    team_.run_ranges(n_nodes, 4 * kRowsPerTask, [&](std::size_t begin, std::size_t end) {
      Values norm{};
      Values least{};
      for (std::size_t node = begin; node < end; ++node) {
        for (std::size_t lane = 0; lane < Width; ++lane) {
          norm[lane] += std::abs(personalization_[node * Width + lane]);
          least[lane] = std::min(least[lane], personalization_[node * Width + lane]);
        }
      }
      parts[begin / (4 * kRowsPerTask)] = {norm, least};
    });
    floors_.fill(matrix_.nonnegative ? 0 : -HUGE_VAL);
    for (const auto& [norm, least] : parts) {
      for (std::size_t lane = 0; lane < Width; ++lane) {
        certificates_[lane].residual += norm[lane];
        if (least[lane] < 0) floors_[lane] = -HUGE_VAL;
      }
    }
  }

  void begin_from(std::span<const double> start) {
    update([&](std::size_t row, std::size_t lane) {
      // A bound relative to |x| cannot be met by shrinking a guess towards the solution 0.
      return certificates_[lane].residual == 0 ? 0 : start[core_[row] * Width + lane];
    });
  }

  // Gives the core its new scores, settles the other nodes, and measures the result.
  template <class Score>
  void update(const Score& score_of) {
    team_.run_ranges(core_.size(), kRowsPerTask, [&](std::size_t begin, std::size_t end) {
      for (std::size_t row = begin; row < end; ++row) {
        const std::size_t node = core_[row];
        const bool unlinked = matrix_.graph.in_degree(node) == 0;
        Values values;
        for (std::size_t lane = 0; lane < Width; ++lane) {
          values[lane] = unlinked ? personalization_[node * Width + lane]
                                  : std::max(score_of(row, lane), floors_[lane]);
        }
        estimate_.set(node, values);
      }
    });
    estimate_.settle(preparation_.order.downstream);
    certificates_ = estimate_.certify(true);
    begun_ = true;
    ++sweeps_;
    team_.report(std::clamp(std::log(worst_bound()) / std::log(std::min(tol_, 0.5)), 0.0, 1.0));
  }

  template <class Real>
  const Layout<Real>& prepared(std::optional<Layout<Real>>& layout) {
    if (!layout) layout = make_layout<Real>(matrix_, preparation_.order, team_);
    return *layout;
  }

  [[nodiscard]] bool ordered(RowOrder rows) const { return preparation_.order.rows == rows; }

  void reorder(RowOrder rows) {
    preparation_.single_precision.reset();
    preparation_.double_precision.reset();
    preparation_.order = order_nodes(matrix_, team_, rows);
    core_ = preparation_.order.core;
  }

  template <class Real>
  void over_relax(std::optional<Layout<Real>>& cached) {
    if (converged() || !ordered(RowOrder::kRedBlack)) return;
    const Layout<Real>& layout = prepared(cached);
    OverRelaxation<Real, Width> solver(layout, team_);
    Round round = Round::kGained;
    while (!converged() && round == Round::kGained)
      round = correct(layout, solver, goal_of_round(Balance::kNone, true));
    if (!converged() && (round == Round::kStalled || sizeof(Real) == sizeof(double)))
      reorder(RowOrder::kByLength);
  }

  template <class Real>
  void relax(std::optional<Layout<Real>>& cached, bool mix) {
    while (!converged()) {
      const Layout<Real>& layout = prepared(cached);
      const bool balanced = mix && !layout.leaks.empty() && std::ranges::min(floors_) == 0;
      Relaxation<Real, Width> solver(layout, team_);
      Round round = Round::kGained;
      while (!converged() && round == Round::kGained) {
        const Balance along = begun_ ? Balance::kAlongDirection : Balance::kAlongIterate;
        if (balanced && begun_) write_direction(layout, solver.direction());
        round = correct(layout, solver, goal_of_round(balanced ? along : Balance::kNone, mix));
      }
      if (converged() || round != Round::kStalled) return;
      // Rank is crawling along long paths, which one sweep in their own order would cover.
      reorder(RowOrder::kDepthFirst);
    }
  }

  // The residuals of the goal are those before scaling.
  [[nodiscard]] RelaxationGoal<Width> goal_of_round(Balance balance, bool mix) const {
    // The bound on normalized scores counts the residual up to twice.
    const double allowed = tol_ * (1 - matrix_.norm) / (matrix_.normalized ? 2 : 1);
    const bool thin = preparation_.order.schedule.n_edges <= kEdgesPerRowOfThin * core_.size();
    const bool impatient = thin && !ordered(RowOrder::kDepthFirst);
    Values residuals;
    for (std::size_t lane = 0; lane < Width; ++lane) {
      const auto [residual, drift, rounding, norm] = certificates_[lane];
      // R is at least Q / 2 in norm, since Q = R - RM.
      const double room = begun_ ? allowed * norm - rounding : allowed * residual / 2;
      residuals[lane] = std::min(kAim * room, met(certificates_[lane]) ? HUGE_VAL : residual / 4);
    }
    return {matrix_.norm, residuals, kAim * allowed, mix, balance, impatient};
  }

  // A correction is balanced along the scores, which are scaled to the size of a right side.
  template <class Real>
  void write_direction(const Layout<Real>& layout, Real* direction) {
    Values scale;
    for (std::size_t lane = 0; lane < Width; ++lane)
      scale[lane] = kRightSideNorm / std::max(certificates_[lane].norm, 0x1p-900);
    write_rows(direction, [&](std::size_t row, std::size_t lane) {
      const double score = estimate_.scores[core_[row] * Width + lane];
      return static_cast<Real>(score * scale[lane]) / layout.loop_factors[row];
    });
  }

  template <class Real, class Value>
  void write_rows(Real* rows, const Value& value_of) {
    team_.run_ranges(core_.size(), kRowsPerTask, [&](std::size_t begin, std::size_t end) {
      for (std::size_t row = begin; row < end; ++row) {
        for (std::size_t lane = 0; lane < Width; ++lane)
          rows[row * Width + lane] = static_cast<Real>(value_of(row, lane));
      }
    });
  }

  // One round: solves for a correction, adds it and measures the result.
  template <class Real, class Solver>
  Round correct(const Layout<Real>& layout, Solver& solver, RelaxationGoal<Width> goal) {
    const auto before = certificates_;
    Values scale;
    for (std::size_t lane = 0; lane < Width; ++lane) {
      scale[lane] = right_side_scale(before[lane].residual);
      goal.residual[lane] *= scale[lane];
    }
    const double* residuals = begun_ ? estimate_.residuals.data() : personalization_.data();
    write_rows(solver.right_side(), [&](std::size_t row, std::size_t lane) {
      return residuals[core_[row] * Width + lane] * scale[lane];
    });
    const RelaxationOutcome outcome = solver.run(goal);
    sweeps_ += outcome.sweeps;
    if (!outcome.usable) return outcome.stalled ? Round::kStalled : Round::kSpent;

    for (double& factor : scale) factor = 1 / factor;
    update([&, scale, unknowns = solver.solution(), begun = begun_](std::size_t row,
                                                                    std::size_t lane) {
      const double correction =
          unknowns[row * Width + lane] * scale[lane] * layout.loop_factors[row];
      return begun ? estimate_.scores[core_[row] * Width + lane] + correction : correction;
    });
    if (outcome.stalled && !ordered(RowOrder::kDepthFirst)) return Round::kStalled;
    return gained(before, outcome.reached || !goal.mix ? 0.7 : 0.01) ? Round::kGained
                                                                     : Round::kSpent;
  }

  // Whether each lane is done, or has shrunk its residual by `factor`.
  [[nodiscard]] bool gained(const std::array<Certificate, Width>& before, double factor) const {
    for (std::size_t lane = 0; lane < Width; ++lane) {
      const bool shrunk = certificates_[lane].residual < factor * before[lane].residual;
      if (!shrunk && !met(certificates_[lane])) return false;
    }
    return true;
  }

  [[nodiscard]] bool met(const Certificate& certificate) const {
    return certificate.error_bound(matrix_) <= tol_;
  }

  [[nodiscard]] bool converged() const {
    return begun_ && std::all_of(certificates_.begin(), certificates_.end(),
                                 [&](const Certificate& certificate) { return met(certificate); });
  }

  [[nodiscard]] double worst_bound() const {
    double worst = 0;
    for (const Certificate& one : certificates_) worst = std::max(worst, one.error_bound(matrix_));
    return worst;
  }

  Preparation& preparation_;
  const RankMatrix& matrix_;
  std::span<const NodeId> core_;
  std::span<const double> personalization_;
  double tol_;
  Team& team_;
  Estimate<Width> estimate_;
  std::array<Certificate, Width> certificates_{};
  Values floors_{};     // 0 where R cannot be negative: mixing must not make it so
  bool begun_ = false;  // false while x is still 0
  std::int64_t sweeps_ = 0;
};

}  // namespace

template <std::size_t Width>
Refined<Width> refine(Preparation& preparation, std::span<const double> personalization,
                      std::span<const double> start, double tol, Team& team) {
  return Refinement<Width>(preparation, personalization, tol, team).run(start);
}

template Refined<1> refine(Preparation&, std::span<const double>, std::span<const double>, double,
                           Team&);
template Refined<kVectorsPerBlock> refine(Preparation&, std::span<const double>,
                                          std::span<const double>, double, Team&);

}  // namespace dcmrank
