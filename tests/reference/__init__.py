"""Plain twins of the kernels, which reach each answer by another route."""
