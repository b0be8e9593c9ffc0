"""The solvers of the `replacement` kind.

`auto` chooses among `dp`, `search`, `milp`, `minlp` and `nsga2`. `search` and `bounds` work on a `network`, whose rows
include a user's `additions`. `feasibility` and `conflicts` say whether and why no plan exists. The other modules are
parts that several solvers share.
"""
