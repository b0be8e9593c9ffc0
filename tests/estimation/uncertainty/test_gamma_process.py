import numpy as np
import pytest
from pytest import approx
from record_samples import fit_one, lifetimes_of
from scipy import signal, stats

from overhaul.estimation.data.histories import histories_of
from overhaul.estimation.uncertainty.gamma_process import GammaOptions, sample_hazards
from overhaul.estimation.uncertainty.mixing import effective_draws, r_hat


def integrated_means(table, options):
    """The posterior mean of the hazard at the ages 0, 1 and 2, by the midpoint rule in the prior's quantiles."""
    prior = stats.gamma(options.prior_weight / 3, scale=options.prior_mean / options.prior_weight)
    nodes = prior.ppf((np.arange(60) + 0.5) / 60)
    rates = np.cumsum([axis.ravel() for axis in np.meshgrid(nodes, nodes, nodes)], axis=0)

    def hazard(age):
        return np.array([np.interp(age, [0, 1, 2], knot) for knot in np.eye(3)]) @ rates

    def survival(age):
        ages = np.unique(np.minimum([0, 1, 2, age], age))
        return np.exp(-np.trapezoid([hazard(each) for each in ages], ages, axis=0))

    weight = np.ones(rates.shape[1])
    for time, failed, entry, count, earliest in zip(
        table.time, table.failed, table.entry, table.count, table.earliest, strict=True
    ):
        seen = survival(earliest) - survival(time) if earliest < time else hazard(time) ** failed * survival(time)
        weight *= (seen / survival(entry)) ** count
    return rates @ weight / weight.sum()


@pytest.mark.parametrize("earliest", [[0.4, 1.1, 1.6, 1.9, 2.3], [0, 0.5, 1.6, 1, 2.3]], ids=["exact", "binned"])
def test_the_sampler_agrees_with_direct_integration(earliest):
    table = lifetimes_of([0.4, 1.1, 1.6, 1.9, 2.3], [1, 1, 1, 1, 0], [0, 0, 0.7, 0, 0], [1, 2, 1, 3, 2], earliest)
    options = GammaOptions(grid=(1, 2), prior_mean=2, prior_weight=2.4, chains=40, draws=800, burn_in=50)
    chains = sample_hazards(histories_of(table).exposure(), options, np.random.default_rng(0))
    assert chains.rates.mean(axis=(0, 1)) == approx(integrated_means(table, options), rel=0.02)


def test_a_weibull_is_tracked_at_any_time_scale_and_the_seed_decides():
    lives, gamma = np.random.default_rng(0).weibull(3, 400), GammaOptions(draws=300, burn_in=100, bins=6)
    first, scaled, other = (
        fit_one(lifetimes_of(lives * factor), "extended_gamma", gamma=gamma, seed=seed).candidate()
        for factor, seed in ((1, 0), (2.0**200, 0), (1, 1))
    )
    assert first.hazard.cumulative([0.8, 1.2]) == approx(
        -np.log([(lives > 0.8).mean(), (lives > 1.2).mean()]), rel=0.08
    )
    assert np.array(scaled.hazard.rates) * 2.0**200 == approx(first.hazard.rates)
    assert other.hazard != first.hazard
    assert (np.diff(first.posterior.draws) >= 0).all()
    assert first.quantile(0.25).hazard(1) < first.hazard.hazard(1) < first.quantile(0.75).hazard(1)


def test_mixing_measures_on_a_known_chain():
    draws = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).standard_normal((20_000, 4, 1)), axis=0)
    assert effective_draws(draws) == approx(80_000 * 0.2 / 1.8, rel=0.1)
    assert r_hat(draws) == approx(1, abs=0.005)
    assert r_hat(draws + np.arange(4)[:, None]) > 1.1


def test_short_chains_are_called_unmixed():
    found = fit_one(lifetimes_of([1, 2, 3, 4]), "extended_gamma", gamma=GammaOptions(draws=20, burn_in=0)).candidate()
    assert "not mixed" in found.warnings[0]
