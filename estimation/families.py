"""The hazard families that have parameters to fit. Each is defined by the file of its name in hazards/.

Only names stand here, so that the command line can list them without loading NumPy.
"""

FAMILY_NAMES = (
    "weibull",
    "linear",
    "exponential",
    "exponentiated_weibull",
    "lognormal",
    "gamma",
    "gompertz",
    "weibull3",
)
