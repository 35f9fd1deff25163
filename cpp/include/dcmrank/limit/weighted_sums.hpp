// Sums X_1 + ... + X_n of draws from a weighted pool, at a cost that stays bounded in n.
//
// The pool mixes plain draws of X with a share s of draws biased by its size Y. The balance
// heuristic (Veach and Guibas, 1995) gives each the weight
//
//     1 / (1 - s + s Y / E[Y]),
//
// and s is then adjusted until the weighted mean of Y is exact, as in Owen's empirical likelihood.
// That pins the mean without moving any value.
//
// A short sum draws each term, by Walker's alias method. A long one draws its dozen largest terms,
// and takes the rest from a normal law with their moments (Asmussen and Rosinski, 2001).
#pragma once

#include <cstddef>
#include <cstdint>

#include "dcmrank/base/buffer.hpp"
#include "dcmrank/base/random.hpp"

namespace dcmrank {

// A value X, and its size Y: the same recursion with |C| and |Q|. Without signs they are equal.
struct Term {
  double value;
  double size;

  void add(const Term& other, double times = 1) {
    value += times * other.value;
    size += times * other.size;
  }
};

class WeightedSums {
 public:
  // `mean` is exact, and `biased_share` of the terms were drawn in proportion to their size.
  WeightedSums(Buffer<Term> terms, Term mean, double biased_share);

  [[nodiscard]] Term draw(double count, Random& random) const;
  // For a uniform level in [0, 1), a term with a chance in proportion to its size.
  [[nodiscard]] Term by_size(double level) const;

 private:
  // A column of equal probability: its own term below the threshold, and the alias above.
  struct Column {
    std::uint32_t threshold;
    std::uint32_t alias;
  };
  // Of some terms, in units of the mean size. The last three are weighted sums about the mean.
  struct Moments {
    double weight;
    Term mean;
    double square;
    double cube;
    double product;  // of value and size

    void add(const Term& term, double term_weight);
  };

  void merge_equal_terms();
  void set_atoms_aside();
  void accumulate(const Term& mean);
  void pair_columns();
  [[nodiscard]] Term draw_long(double count, Random& random) const;
  [[nodiscard]] Term draw_small_terms(const Moments& moments, double count, Random& random) const;

  Buffer<Term> terms_;  // by falling size, and then the atoms: values that hold much of the weight
  Buffer<double> weights_;
  std::size_t first_atom_ = 0;
  Buffer<double> weight_before_;
  Buffer<double> size_before_;
  Buffer<Moments> moments_from_;  // of the terms from here up to the atoms
  Buffer<Column> columns_;
  double unit_;
  double least_value_ = 0;
  Term shortfall_{};  // of the pool's mean, which a long sum would multiply
};

}  // namespace dcmrank
