"""The one description of a plant, from which the evaluator, the explanations, the Pyomo models and all solvers work.

elements   each a graph of its own choices, in `arcs`
stops      a length from the jobs, in `System`
rows       every other limit or cost, linear in a plan's quantities: declared in `limits` and `costs`, or added
           by a user, and then stacked in `rows`
"""
