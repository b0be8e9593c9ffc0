"""How the kernels, the solvers' inner loops, are compiled with Numba."""
