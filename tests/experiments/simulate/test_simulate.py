import tracemalloc

import numpy as np
import pytest
from scipy import stats

from overhaul.core.errors import InputError
from overhaul.estimation.hazards import Exponential, Weibull
from overhaul.estimation.maintenance import Maintenance
from overhaul.estimation.uncertainty.fitted_hazard import Draw, FittedHazard
from overhaul.experiments.simulate.intervals import exposure
from overhaul.experiments.simulate.simulation import SIMULATORS, SimulationOptions, simulate
from overhaul.instances.loading import load
from overhaul.models.intervals.means import mean_hazard
from overhaul.models.kinds import KINDS, point_of
from overhaul.models.origin import Origin
from overhaul.solvers.dispatch import solve

MODES = [{"probability": 0.1, "cost": 400}, {"probability": 0.9, "cost": 8}]
CUBIC = {"family": "weibull", "scale": 1, "shape": 3}
TUB = {"family": "exponentiated_weibull", "scale": 1, "shape": 4, "power": 0.2}
CERTA_PLAN = {"plan": [["12"], ["4", "8", "9", "10", "11", "12"], []]}
RATES = {
    "planned_downtime": [10, 20, 5],
    "failure_downtime": [500, 100, 900],
    "replacement_crew": [1, 2, 3],
    "repair_crew": 2,
    "setup_cost": 300,
}


def changed(name, **changes):
    instance = load(name)
    return type(instance).model_validate(instance.model_dump() | changes)


def reduction(distribution, **keys):
    return {"model": "age_reduction", "distribution": distribution, **keys}


def test_every_kind_has_a_simulator():
    assert SIMULATORS.keys() == KINDS.keys()


@pytest.mark.parametrize(
    ("name", "changes", "point"),
    [
        ("analyser", {}, None),
        ("pressure-switch", {"failure_cost": MODES}, None),
        ("cooler", {}, None),
        (
            "cooler",
            {
                "maintenance": {"effect": "pas", "effectiveness": 0.6},
                "pm_times": [154, 263, 612],
                "future_effectiveness": 0.9,
                "until": 1000,
            },
            None,
        ),
        ("model-a", {}, None),
        (
            "model-a",
            {"quality": {"model": "hazard_factor", "distribution": "triangular", "low": 1, "mode": 1.1, "high": 2}},
            None,
        ),
        ("model-a", {"quality": {"model": "hazard_factor", "distribution": "uniform", "low": 0.5, "high": 1.5}}, None),
        ("model-b", {}, {"interval": 3.3, "periods": 3}),
        ("model-b", {"hazard": CUBIC, "quality": reduction("beta", alpha=2, beta=0.5)}, None),
        ("model-b", {"hazard": TUB, "quality": reduction("triangular", mode=0.9)}, {"interval": 0.2, "periods": 9}),
        ("model-b", {"hazard": TUB, "quality": reduction("fixed", value=1)}, {"interval": 0.7, "periods": 4}),
        ("certa", {}, CERTA_PLAN),
        ("certa", {"rates": RATES, "stops": {"count": 3, "interval": [500, 900, 1200]}}, CERTA_PLAN),
        ("certa", {"rates": RATES, "discount_rate": 1e-3}, CERTA_PLAN),
        ("certa", {"stops": {"count": 3, "interval": 30_000}, "discount_rate": 1e-4}, CERTA_PLAN),
        ("valve", {}, {"intervals": {"actuator": 6456, "valve": 4229}}),
    ],
)
def test_the_mean_agrees_with_the_model(name, changes, point):
    instance = changed(name, **changes)
    plan = instance.plan_from_point(point) if point else solve(instance).plan(0)
    for spread in simulate(instance, plan, SimulationOptions(runs=60_000)).spreads.values():
        assert abs(spread.mean - spread.expected) < 3.5 * spread.standard_error
        assert spread.standard_error < 0.015 * spread.expected


def test_quantiles_and_the_budget_follow_the_poisson_law():
    failures = stats.poisson(4 * (3650 / 6128.20) ** 4.13)
    spread = simulate(load("analyser"), (3650,) * 4, SimulationOptions(runs=100_000, budget=14_000)).spreads["cost"]
    assert spread.quantiles == {share: 6000 + 8000 * failures.ppf(float(share)) for share in spread.quantiles}
    assert spread.chance_over_budget == pytest.approx(failures.sf(1), abs=3 * spread.chance_standard_error)
    assert spread.standard_error == pytest.approx(8000 * failures.std() / 100_000**0.5, rel=0.02)


def test_failure_modes_widen_the_spread():
    instance = changed("analyser", hazard={"family": "exponential", "rate": 1e-3}, failure_cost=MODES)
    spread = simulate(instance, (14600,)).spreads["cost"]
    assert spread.standard_deviation == pytest.approx((14.6 * (0.1 * 400**2 + 0.9 * 8**2)) ** 0.5, rel=0.03)


def test_parameter_uncertainty_gives_the_gamma_mixture_and_an_honest_error():
    def draw(count, seed):
        return [Draw(Exponential(rate=rate)) for rate in np.random.default_rng(seed).gamma(4, 2.5, count)]

    instance = changed("analyser", hazard={"family": "exponential", "rate": 10}, horizon=1, failure_cost=1)
    instance = instance.with_origin(Origin(fitted=(FittedHazard("", "posterior draws", draw),)))
    spread = simulate(instance, (1,), SimulationOptions(draws=1000)).spreads["cost"]
    assert spread.standard_deviation == pytest.approx((10 + 25) ** 0.5, rel=0.06)
    assert spread.standard_error == pytest.approx((25 / 1000 + 10 / 10_000) ** 0.5, rel=0.1)
    exact = simulate(instance, (1,), SimulationOptions(uncertainty=False))
    assert (exact.uncertainty, exact.spreads["cost"].standard_deviation) == ((), pytest.approx(10**0.5, rel=0.03))


def test_a_drawn_effectiveness_is_walked_through_the_past_too():
    cooler, plan = load("cooler"), (700.0, 800.0)
    fitted = FittedHazard("", "test", lambda count, seed: [Draw(cooler.hazard, 0.3)])
    spread = simulate(cooler.with_origin(Origin(fitted=(fitted,))), plan).spreads["cost"]
    expected = point_of(changed("cooler", maintenance={"effect": "par", "effectiveness": 0.3}), plan).cost
    assert spread.mean == pytest.approx(expected, abs=3.5 * spread.standard_error)


def test_a_thousand_elements_need_little_memory():
    elements = load("certa").model_dump()["elements"]
    many = [elements[n % 12] | {"name": str(n), "component": str(n), "current": ()} for n in range(1000)]
    instance, plan = changed("certa", elements=many), np.ones((1000, 3), dtype=bool)
    tracemalloc.start()
    spread = simulate(instance, plan, SimulationOptions(runs=5000)).spreads["cost"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1000 * 5000 * 8 / 10
    assert spread.mean == pytest.approx(spread.expected, abs=3.5 * spread.standard_error)


def test_a_plan_without_a_cycle_cannot_be_played():
    instance = changed("model-a", hazard={"family": "exponential", "rate": 1})
    with pytest.raises(InputError, match="no cycle to simulate"):
        simulate(instance, solve(instance).plan(0))


def percent_too_many(component, interval, first_pms):
    """By how much the model's failures over the valve's ten years exceed those of the true ages."""
    true = exposure(component.hazard, component.maintenance, interval, 87600, first_pms * interval).mean()
    return 100 * (mean_hazard(component, 87600, np.array([interval]))[0] * 87600 / true - 1)


@pytest.mark.parametrize(
    ("shape", "effectiveness", "pms", "percent"),
    [
        (2, 0.5, 5, 1.1),
        (2, 0.5, 20, 0.1),
        (2, 0.9, 5, 4.5),
        (2, 0.9, 20, 0.5),
        (2, 1, 5, 7.1),
        (2, 1, 20, 1.7),
        (3, 0.5, 5, -0.3),
        (3, 0.5, 20, -0.1),
        (3, 0.9, 5, -7.1),
        (3, 0.9, 20, -2.4),
        (3, 1, 5, -16.7),
        (3, 1, 20, -23.1),
        (5, 0.5, 5, -2.6),
        (5, 0.5, 20, -0.2),
        (5, 0.9, 5, -39.2),
        (5, 0.9, 20, -10.1),
        (5, 1, 5, -63.9),
        (5, 1, 20, -67.7),
    ],
)
def test_the_documented_size_of_the_par_approximation(shape, effectiveness, pms, percent):
    changes = {
        "hazard": Weibull(scale=1e4, shape=shape),
        "maintenance": Maintenance(effect="par", effectiveness=effectiveness),
    }
    component = load("valve").components[1].model_copy(update=changes)
    assert percent_too_many(component, 87600 / pms, (np.arange(1000) + 0.5) / 1000) == pytest.approx(percent, abs=0.06)


def test_the_par_approximation_at_full_effectiveness_has_a_closed_form():
    # The model holds the age at M / 2, and h(M / 2) M / H(M) = shape / 2 ** (shape - 1).
    changes = {"hazard": Weibull(scale=1e4, shape=3), "maintenance": Maintenance(effect="par", effectiveness=1)}
    component = load("valve").components[1].model_copy(update=changes)
    assert percent_too_many(component, 8760, np.ones(1)) == pytest.approx(-25)
