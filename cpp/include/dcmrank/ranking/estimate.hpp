// An estimate x of the ranks R = RM + Q in double precision, and the proof of how close it is. The
// matrix M, its coefficients C and its norm s are those of matrix.hpp; Q is the personalization.
//
// The residual of x is r = xM + Q - x. Since x - R = (x - R)M - r, and M shrinks any vector by s in
// L1, the error obeys |x - R|_1 <= |r|_1 / (1 - s). The residual is computed from the graph's own
// edges, and a bound on the rounding in that computation is added to it. So the proof holds
// whatever found x.
//
// PageRank is R / |R|_1: the stationary law of the Markov chain that sends all rank that leaks back
// to Q, and which shrinks errors by s too. In that chain the residual of x is r less the multiple
// of Q that makes its sum zero. So the size of the sum of r, called the drift, is added to the
// bound.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/base/team.hpp"
#include "dcmrank/ranking/matrix.hpp"

namespace dcmrank {

// L1 norms for one vector Q.
struct Certificate {
  double residual = 0;
  double drift = 0;     // the size of the residual's sum
  double rounding = 0;  // how much larger the true residual can be
  double norm = 0;      // of x

  // Relative to `norm`. It includes the drift, and is that of PageRank, if `matrix.normalized`.
  [[nodiscard]] double error_bound(const RankMatrix& matrix) const;
};

// How the in-edges of a node are added up.
enum class Summation : std::uint8_t {
  kCompensated,  // each term by base/exact_sum.hpp
  kPlainRuns,    // plainly in runs of up to 128 terms, and only the runs by compensation: faster
};

// The rounding allowance, for rows of at most `longest_row` edges.
double rounding_allowance(double matrix_norm, bool weighted, Summation summation,
                          double longest_row, double score_norm, double personalization_norm);

// Plain runs where they are faster, and their allowance is a negligible part of the relative error
// `tol`; otherwise compensation.
Summation summation_for(const RankMatrix& matrix, double tol);

// Holds Width vectors side by side: entry (node, lane) is at node * Width + lane.
template <std::size_t Width>
class Estimate {
 public:
  using Values = std::array<double, Width>;

  // Every node must be given its scores, by `set` or `settle`, before `certify`. Sinks are exempt
  // if that is told to settle them.
  Estimate(const RankMatrix& matrix, std::span<const double> personalization, Summation summation,
           Team& team);

  void set(std::size_t node, const Values& values) {
    const double coefficient = matrix_.coefficients[node];
    for (std::size_t lane = 0; lane < Width; ++lane) scores[node * Width + lane] = values[lane];
    for (std::size_t lane = 0; lane < Width; ++lane) {
      passed_[node * Width + lane] = coefficient * values[lane];
    }
  }

  // Solves the equation of each node in turn, from the scores that its in-neighbours have by then.
  void settle(std::span<const NodeId> nodes);

  // Fills `residuals`. With `settle_sinks`, nodes without out-edges are settled on the way.
  std::array<Certificate, Width> certify(bool settle_sinks);

  Buffer<double> scores;
  Buffer<double> residuals;

 private:
  const RankMatrix& matrix_;
  std::span<const double> personalization_;
  Summation summation_;
  Team& team_;
  std::vector<std::size_t> cuts_;
  Buffer<double> passed_;  // C times the score
};

// The certificate of given scores.
Certificate certify(const RankMatrix& matrix, std::span<const double> personalization,
                    std::span<const double> scores, Summation summation, Team& team);

}  // namespace dcmrank
