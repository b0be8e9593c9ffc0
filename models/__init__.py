"""For each kind of problem: its validated data, its Pyomo formulation and its evaluator."""
