"""At each end of every interval, a plain profile of SciPy's own distributions has fallen by the critical amount."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special, stats

import overhaul
from overhaul.estimation.families import FAMILY_NAMES

pytestmark = pytest.mark.slow

LEVEL = 0.9
DROP = stats.chi2.ppf(LEVEL, 1) / 2
AGE = 60.0


def weibull(x, shape):
    return np.log(shape) + (shape - 1) * np.log(x) - x**shape, -(x**shape)


def gompertz(x, shape):
    return np.log(shape) + x - shape * np.expm1(x), -shape * np.expm1(x)


def lognormal(x, sigma):
    z = np.log(x) / sigma
    return -(z**2) / 2 - np.log(x * sigma * np.sqrt(2 * np.pi)), special.log_ndtr(-z)


def gamma(x, shape):
    return (shape - 1) * np.log(x) - x - special.gammaln(shape), np.log(special.gammaincc(shape, x))


def exponentiated(x, shape, power):
    log_cdf = np.log(-np.expm1(-(x**shape)))
    return np.log(power) + weibull(x, shape)[0] + (power - 1) * log_cdf, np.log(-np.expm1(power * log_cdf))


def shifted(x, shape, share):
    return np.where(x > share, weibull(np.maximum(x - share, 1e-300), shape), [[-np.inf], [0]])


# By family: ln density and ln survival at scale 1, its quantile there, the true law, and the forms' names.
FAMILIES = {
    "exponential": (lambda x: weibull(x, 1), lambda p: -np.log1p(-p), stats.expon(scale=90), []),
    "linear": (lambda x: weibull(x, 2), lambda p: np.sqrt(-np.log1p(-p)), stats.weibull_min(2, scale=90), []),
    "weibull": (weibull, lambda p, k: (-np.log1p(-p)) ** (1 / k), stats.weibull_min(3, scale=90), ["shape"]),
    "gompertz": (gompertz, lambda p, k: np.log1p(-np.log1p(-p) / k), stats.gompertz(0.02, scale=20), ["shape"]),
    "lognormal": (lognormal, lambda p, s: np.exp(s * special.ndtri(p)), stats.lognorm(0.5, scale=80), ["sigma"]),
    "gamma": (gamma, lambda p, k: special.gammaincinv(k, p), stats.gamma(5, scale=16), ["shape"]),
    "exponentiated_weibull": (
        exponentiated,
        lambda p, k, a: (-np.log1p(-(p ** (1 / a)))) ** (1 / k),
        stats.exponweib(1.5, 2, scale=80),
        ["shape", "power"],
    ),
    "weibull3": (
        shifted,
        lambda p, k, share: share + (-np.log1p(-p)) ** (1 / k),
        stats.weibull_min(2.2, loc=35, scale=50),
        ["shape", "location"],
    ),
}
SCALE_OF_RATE = {
    "exponential": lambda rate: 1 / rate,
    "gompertz": lambda rate: 1 / rate,
    "linear": lambda r: (2 / r) ** 0.5,
}
SCALINGS = {"none": None, "tiny": (0.003, 1e-4), "huge": (2e5, 4e4)}


def test_every_family_is_here():
    assert set(FAMILIES) == set(FAMILY_NAMES)


class Plain:
    """A point is the logarithms of the forms, and then the coefficient of the standardised covariate, if any."""

    def __init__(self, family, table, best):
        self.logs, self.quantile, _, self.forms = FAMILIES[family]
        self.time, self.failed = table["time"].to_numpy(), table["failed"].to_numpy()
        self.load = table["load"].to_numpy() if "load" in table else np.zeros(len(table))
        self.spread = self.load.std() or 1
        self.scale_of = SCALE_OF_RATE.get(family, lambda scale: scale)
        self.lead = "rate" if family in SCALE_OF_RATE else "scale"
        scale = self.scale_of(best.parameters[self.lead])
        forms = [best.parameters[name] / (scale if name == "location" else 1) for name in self.forms]
        self.top = np.r_[np.log(forms), [slope * self.spread for slope in best.coefficients.values()]]
        self.log_scale = np.log(scale) + self.slope(self.top) * self.load.mean()
        self.highest = self.loglik(self.log_scale, self.top)

    def slope(self, point):
        return point[len(self.forms) :].sum() / self.spread

    def loglik(self, log_scale, point):
        """The scale is that at the mean load."""
        logs = log_scale + self.slope(point) * (self.load - self.load.mean())
        density, survival = self.logs(self.time / np.exp(logs), *np.exp(point[: len(self.forms)]))
        return np.nan_to_num(np.where(self.failed, density - logs, survival).sum(), nan=-1e9, neginf=-1e9)

    def drop(self, loglik, start):
        with np.errstate(all="ignore"):
            if "location" in self.forms:  # it must lie before the first failure
                start = max([start, *(start - 0.1 * np.eye(len(start)))], key=loglik)
            for _ in range(2 * bool(len(start))):
                simplex = np.vstack([start, start + 0.1 * np.eye(len(start))])
                options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": 1e-5}
                start = optimize.minimize(lambda x: -loglik(x), start, method="Nelder-Mead", options=options).x
            return self.highest - loglik(start)

    def at_age(self, age, typical, load=None):
        """Where some typical age, which is `typical(forms)` at scale 1, has this value."""
        offset = 0 if load is None else self.load.mean() - load

        def loglik(point):
            forms = np.exp(point[: len(self.forms)])
            return self.loglik(np.log(age / typical(*forms)) + self.slope(point) * offset, point)

        return self.drop(loglik, self.top)

    def at_coordinate(self, number, value):
        start = np.r_[self.log_scale, np.delete(self.top, number)]
        return self.drop(lambda x: self.loglik(x[0], np.insert(x[1:], number, value)), start)

    def mean(self, *forms):
        return integrate.fixed_quad(
            lambda u: self.quantile(u**3 * (4 - 3 * u), *forms) * 12 * u**2 * (1 - u), 0, 1, n=60
        )[0]

    def of_parameter(self, name, value):
        if name == self.lead:
            return self.at_age(self.scale_of(value), lambda *_: 1, 0)
        if name == "location":
            return self.at_age(value, lambda _, share: share, 0)
        if name == "load":
            return self.at_coordinate(len(self.forms), value * self.spread)
        return self.at_coordinate(self.forms.index(name), np.log(value))


def sample(family, scaling):
    random = np.random.default_rng(5)
    count = 200 if len(FAMILIES[family][3]) > 1 else 25
    z = random.normal(size=count) * (scaling != "none")
    life = FAMILIES[family][2].rvs(count, random_state=random) * np.exp(0.3 * z)
    table = pd.DataFrame({"time": np.minimum(life, 130), "failed": life <= 130})
    return table if scaling == "none" else table.assign(load=SCALINGS[scaling][0] + SCALINGS[scaling][1] * z)


def drops(family, table):
    covariate = [name for name in ["load"] if name in table]
    fit = overhaul.fit(table, family, covariate=covariate, life=10, at=AGE, confidence=LEVEL, bootstrap=0, folds=0)
    component = fit.component()
    plain = Plain(family, table, component.candidate())
    assert plain.highest == pytest.approx(component.candidate().loglik)
    intervals = {
        **component.candidate().confidence,
        "B10": component.lives[0].confidence,
        "mean": component.mean_life.confidence,
        "reliability": component.reliabilities[0].confidence,
    }
    profiles = {
        "B10": lambda end: plain.at_age(end, lambda *forms: plain.quantile(0.1, *forms)),
        "mean": lambda end: plain.at_age(end, plain.mean),
        "reliability": lambda end: plain.at_age(AGE, lambda *forms: plain.quantile(1 - end, *forms)),
    }
    assert len(intervals) == len(plain.top) + 4
    return {
        (name, end): profiles[name](end) if name in profiles else plain.of_parameter(name, end)
        for name, ends in intervals.items()
        for end in ends
    }


@pytest.mark.parametrize("scaling", SCALINGS)
@pytest.mark.parametrize("family", FAMILIES)
def test_each_end_lies_where_the_profile_has_fallen(family, scaling):
    found = drops(family, sample(family, scaling))
    assert found == pytest.approx(dict.fromkeys(found, DROP), abs=0.01)


@pytest.mark.parametrize("family", ["weibull", "gompertz", "lognormal", "gamma"])
def test_also_with_very_few_failures(family):
    found = drops(family, pd.DataFrame({"time": [31.0, 44, 52, 58, 63, 69, 74, 80], "failed": True}))
    assert found == pytest.approx(dict.fromkeys(found, DROP), abs=0.01)
