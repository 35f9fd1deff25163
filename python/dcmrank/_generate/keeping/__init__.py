"""What random graphs can keep besides degrees: one rule a file, in the order of the ladder."""

from dcmrank._generate.keeping import groups, loops, mutual, time, weights

RULES = (loops.RULE, mutual.RULE, weights.RULE, time.RULE, groups.RULE)
