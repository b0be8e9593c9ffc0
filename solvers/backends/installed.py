"""Which solvers this installation has. Finding out loads none of them."""

from importlib.util import find_spec


def ipopt_build() -> str:
    """The package whose IPOPT runs: cyipopt has no wheel for some platforms, and CasADi brings its own."""
    return "cyipopt" if find_spec("cyipopt") else "casadi"
