"""Each job returns its races: a title, and contenders of which the first is ours."""
