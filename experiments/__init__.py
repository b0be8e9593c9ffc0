"""Work made of many solves or fits: compare, sweep, generate, simulate and fleet."""
