"""The limit law for nonnegative C and Q, by a fixed-point iteration on grids."""
