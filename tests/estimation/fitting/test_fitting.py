import json
import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from record_samples import COOLER, QUICK, fit_one, lifetimes_of, log_of
from scipy import optimize, stats

from overhaul.core.errors import InputError
from overhaul.estimation.data.histories import histories_of
from overhaul.estimation.data.records import Event, Records
from overhaul.estimation.data.resampling import pm_schedule, simulate_log
from overhaul.estimation.diagnostics.nonparametric import kaplan_meier
from overhaul.estimation.fitting.catalogue import model_named, point_of
from overhaul.estimation.fitting.likelihood import Likelihood
from overhaul.estimation.fitting.mean_median import matching_shapes
from overhaul.estimation.fitting.selection import FitOptions, fit_records
from overhaul.estimation.hazards import Linear, Weibull
from overhaul.estimation.maintenance import Maintenance

WEIBULL = Weibull(scale=100, shape=2.5)
LIVES = 100 * np.random.default_rng(1).weibull(2.5, 60)
DROP = stats.chi2.ppf(0.95, 1) / 2


def simulated(units, pm, seed=0, hazard=WEIBULL, repair=None):
    rng = np.random.default_rng(seed)
    return simulate_log(pm_schedule(units, 500, (30, 130), rng), hazard, pm, rng, repair)


def walked_loglik(log, scale, shape, effectiveness, effect):
    """The log-likelihood, row by row."""
    total = 0
    for unit in set(log.unit):
        rows = [(time, event) for own, time, event in zip(log.unit, log.time, log.event, strict=True) if own == unit]
        age = clock = after_pm = 0
        watched = all(event != Event.START for _, event in rows)
        for time, event in rows:
            total -= watched * (((age + time - clock) / scale) ** shape - (age / scale) ** shape)
            age, clock, watched = age + time - clock, time, watched or event == Event.START
            if event == Event.FAILURE:
                total += watched * math.log(shape / scale * (age / scale) ** (shape - 1))
            elif event == Event.PM:
                age = after_pm = age - effectiveness * (age if effect == "pas" else age - after_pm)
            elif event == Event.REPLACEMENT:
                age = after_pm = 0
    return total


@pytest.mark.parametrize("effect", ["pas", "par"])
def test_likelihood_with_late_starts_replacements_and_ties(effect):
    log = log_of(
        [(2, "failure"), (3, "pm"), (4, "start"), (6, "failure"), (6, "failure"), (6, "pm"), (9, "failure")],
        [(1, "pm"), (5, "failure"), (5, "replacement"), (7, "pm"), (8, "failure"), (12, "end")],
        [(3, "end")],
    )
    likelihood = Likelihood(histories_of(log), model_named(f"weibull-{effect}"))
    point = point_of({"scale": 4, "shape": 1.7, "effectiveness": 0.6})
    assert [likelihood.at(point), likelihood.best(point).loglik] == approx(
        [walked_loglik(log, 4, 1.7, 0.6, effect)] * 2
    )


@pytest.mark.parametrize(("hazard", "effect"), [(WEIBULL, "pas"), (WEIBULL, "par"), (Linear(rate=3e-4), "par")])
def test_the_true_model_is_selected_and_recovered(hazard, effect):
    log = simulated(600, Maintenance(effect=effect, effectiveness=0.7), hazard=hazard)
    found = fit_one(log, criterion="bic", confidence="none").candidate()
    assert found.model == f"{hazard.family}-{effect}"
    assert found.parameters == approx(hazard.model_dump(exclude={"family"}) | {"effectiveness": 0.7}, rel=0.1)


def test_the_effect_of_repairs_is_told_from_that_of_pms():
    pm, repair = Maintenance(effect="pas", effectiveness=0.7), Maintenance(effect="pas", effectiveness=0.25)
    found = fit_one(simulated(500, pm, repair=repair), "weibull-pas", repair="pas", confidence="curvature").candidate()
    expected = {"scale": 100, "shape": 2.5, "effectiveness": 0.7, "repair_effectiveness": 0.25}
    assert found.parameters == approx(expected, rel=0.06, abs=0.06)


@pytest.mark.parametrize("seed", range(6))
def test_the_maximum_is_global(seed):
    log = simulated(2, Maintenance(effect="par", effectiveness=0.9), seed, Weibull(scale=40, shape=0.7 + seed / 5))
    likelihood = Likelihood(histories_of(log), model_named("weibull-par"))
    fine = max(likelihood.best({"effectiveness": 1 - x**2}).loglik for x in np.linspace(0, 1, 400))
    assert fit_one(log, "weibull-par", confidence="none").candidate().loglik >= fine - 1e-8


def test_profile_intervals_end_where_the_likelihood_has_dropped():
    found = fit_one(COOLER, "weibull-par").candidate()
    bounds = {"scale": (20, 500), "shape": (0.5, 10), "effectiveness": (0, 1)}
    assert found.confidence["effectiveness"][1] == 1
    for name, end in [(name, end) for name, ends in found.confidence.items() for end in ends if end != 1]:
        others = [other for other in bounds if other != name]
        best = optimize.minimize(
            lambda x, name=name, end=end, others=others: (
                -walked_loglik(COOLER, effect="par", **{name: end}, **dict(zip(others, x, strict=True)))
            ),
            [found.parameters[other] for other in others],
            bounds=[bounds[other] for other in others],
            method="Nelder-Mead",
        )
        assert found.loglik + best.fun == approx(DROP, abs=2e-3), name


@pytest.mark.slow
def test_intervals_cover_about_95_percent():
    truth, hits = {"scale": 100, "shape": 2.5, "effectiveness": 0.7}, []
    for seed in range(50):
        found = fit_one(simulated(8, Maintenance(effect="pas", effectiveness=0.7), seed), "weibull-pas").candidate()
        hits += [low <= truth[name] <= high for name, (low, high) in found.confidence.items()]
    assert 0.88 <= np.mean(hits) < 1


def test_curvature_and_profile_agree_on_many_failures():
    log = simulated(400, Maintenance(effect="par", effectiveness=0.7))
    profile, curvature = (fit_one(log, "weibull-par", confidence=way).candidate() for way in ("profile", "curvature"))
    for name, ends in profile.confidence.items():
        assert curvature.confidence[name] == approx(ends, abs=0.07 * (ends[1] - ends[0]))


def test_censored_lifetimes_agree_with_scipy():
    failed = LIVES < 110
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(LIVES[failed], right=[110] * sum(~failed)), floc=0)
    fit = fit_one(lifetimes_of(np.minimum(LIVES, 110), failed), "weibull", "exponential", "linear")
    assert fit.candidate("weibull").parameters == approx({"scale": scale, "shape": shape}, rel=1e-5)
    assert fit.candidate("exponential").parameters["rate"] == approx(failed.sum() / np.minimum(LIVES, 110).sum())
    assert fit.candidate("linear").parameters["rate"] == approx(2 * failed.sum() / (np.minimum(LIVES, 110) ** 2).sum())


def test_binned_lifetimes_agree_with_scipy():
    upper = np.ceil(LIVES / 40) * 40
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(interval=np.c_[upper - 40, upper]), floc=0)
    found = fit_one(lifetimes_of(upper, earliest=upper - 40), "weibull").candidate()
    assert found.parameters == approx({"scale": scale, "shape": shape}, rel=1e-4)


def test_exponentiated_weibull_agrees_with_scipy():
    lives = stats.exponweib.rvs(0.4, 3, scale=100, size=400, random_state=0)
    power, shape, _, scale = stats.exponweib.fit(lives, 0.4, 3, scale=100, floc=0)
    found = fit_one(lifetimes_of(lives), "exponentiated_weibull", confidence="curvature").candidate()
    assert found.converged
    assert found.parameters == approx({"scale": scale, "shape": shape, "power": power}, rel=1e-3)


def test_counts_stand_for_repeated_rows():
    times, failed, counts = [3, 5, 8, 9], [True, True, True, False], [2, 1, 3, 4]
    counted = fit_one(lifetimes_of(times, failed, count=counts), "weibull", folds=10).candidate()
    repeated = fit_one(
        lifetimes_of(np.repeat(times, counts), np.repeat(failed, counts)), "weibull", folds=10
    ).candidate()
    assert (counted.loglik, counted.bic, counted.lcv) == approx((repeated.loglik, repeated.bic, repeated.lcv))


@pytest.mark.parametrize("factor", [1e-200, 1e-9, 1e12, 1e200])
def test_any_time_scale_gives_the_same_fit(factor):
    fit = fit_one(replace(COOLER, time=COOLER.time * factor), "weibull-par", "linear", "exponential")
    parameters = fit.candidate("weibull-par").parameters
    assert (parameters["scale"] / factor, parameters["shape"]) == approx((141.128, 2.91322), rel=1e-5)
    assert ("another unit" in fit.skipped.get("linear", "")) == (abs(math.log10(factor)) > 150)


def test_lcv_leaves_out_each_item_unit_or_pm_cycle():
    def exponential_lcv(parts):
        failures, times = np.array(parts, dtype=float).T
        rates = (failures.sum() - failures) / (times.sum() - times)
        return (failures * np.log(rates) - rates * times).sum()

    units = log_of([(1, "failure"), (4, "failure")], [(2, "failure"), (3, "pm"), (9, "end")], [(5, "end")])
    for data, parts in [
        (lifetimes_of(LIVES), [(1, life) for life in LIVES]),
        (units, [(2, 4), (1, 9), (0, 5)]),
        (COOLER, [(2, 154), (1, 109), (8, 249), (4, 100)]),
    ]:
        assert fit_one(data, "exponential", folds=None).candidate().lcv == approx(exponential_lcv(parts))


@pytest.mark.parametrize(("criterion", "sign"), [("aic", 1), ("bic", 1), ("lcv", -1)])
def test_candidates_are_ranked_by_the_criterion(criterion, sign):
    fit = fit_one(COOLER, criterion=criterion, folds=None, confidence="none")
    scores = [sign * getattr(candidate, criterion) for candidate in fit.candidates]
    assert scores == sorted(scores)
    assert fit.selected == fit.candidates[0].model


def test_mean_median_matches_both():
    hazard = fit_one(lifetimes_of(LIVES), "weibull-mean-median").candidate().hazard
    matched = stats.weibull_min(hazard.shape, scale=hazard.scale)
    assert (matched.mean(), matched.median()) == approx((LIVES.mean(), np.median(LIVES)))
    assert [len(matching_shapes(ratio)) for ratio in (0.985718, 0.98572, 0.999, 1.2)] == [0, 2, 2, 1]
    assert matching_shapes(0.9857195) == approx([7.0925] * 2, abs=0.06)
    with pytest.raises(InputError, match="no Weibull matches"):
        fit_one(lifetimes_of([1, 10, 10, 11]), "weibull-mean-median")


def test_kaplan_meier_agrees_with_scipy():
    times, failed = np.ceil(LIVES / 5), np.arange(60) % 3 > 0
    curve = kaplan_meier(histories_of(lifetimes_of(times, failed)).exposure())
    assert curve.values == approx(
        stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).sf.evaluate(curve.times)
    )


def test_kolmogorov_smirnov_agrees_with_scipy():
    lives = LIVES[:25] ** 2
    expected = stats.goodness_of_fit(stats.expon, lives, known_params={"loc": 0}, statistic="ks", rng=0)
    check = fit_one(lifetimes_of(lives), "exponential", bootstrap=600).candidate().ks
    assert check.statistic == approx(expected.statistic)
    assert check.p_value == approx(expected.pvalue, abs=0.06)


def test_a_wrong_model_of_a_log_is_rejected_and_the_right_one_is_not():
    log = simulated(30, None)
    wrong, right = (fit_one(log, model, bootstrap=59).candidate() for model in ("exponential", "weibull"))
    assert wrong.ks.p_value < 0.05 < right.ks.p_value
    assert "poorly" in wrong.warnings[0]


def test_laplace_trend():
    times = COOLER.time[COOLER.event == Event.FAILURE]
    expected = (times.mean() - 306) / (612 / math.sqrt(12 * 15))
    trend = fit_one(COOLER, "exponential").trend
    assert (trend.statistic, trend.p_value) == approx((expected, 2 * stats.norm.sf(expected)))
    stopped_by_failure = fit_one(log_of([(2, "failure"), (7, "failure"), (10, "failure")]), "exponential").trend
    assert stopped_by_failure.statistic == approx((4.5 - 5) / (10 / math.sqrt(24)))


@pytest.mark.parametrize(
    ("data", "model", "words"),
    [
        (lifetimes_of([3, 4], False), "weibull", "no failures"),
        (lifetimes_of([0, 4], [True, False]), "weibull", "age zero"),
        (lifetimes_of([3, 4], [True, False]), "weibull", "1 failure cannot identify 2 parameters"),
        (lifetimes_of([3, 4], entry=[3, 4]), "weibull", "no time under observation"),
        (lifetimes_of(LIVES), "weibull-pas", "no PM"),
        (log_of([(3, "failure"), (4, "end"), (5, "failure")]), "weibull", "after its end"),
    ],
)
def test_what_cannot_be_fitted_says_why(data, model, words):
    with pytest.raises(InputError, match=words):
        fit_one(data, model)


def test_doubtful_estimates_carry_warnings():
    assert "ran to a bound" in fit_one(lifetimes_of([5, 5, 5]), "weibull").candidate().warnings[0]
    assert "age zero" in fit_one(lifetimes_of([0, *LIVES]), "weibull").warnings[0]
    assert "cannot identify effectiveness" in fit_one(COOLER, "linear-par").candidate().warnings[0]
    renewed = simulated(50, Maintenance(effect="pas", effectiveness=1), hazard=Weibull(scale=100, shape=5))
    assert "on its bound of 1" in fit_one(renewed, "linear-pas").candidate().warnings[0]


def test_one_bad_component_does_not_stop_the_others():
    records = Records({"idle": lifetimes_of([3], False), "cooler": COOLER}, {"typo": "row 3 is wrong"})
    result = fit_records(records, FitOptions(models=("weibull",), **QUICK))
    assert [(each.selected, bool(each.error)) for each in result.components] == [
        (None, True),
        ("weibull", False),
        (None, True),
    ]
    assert result.to_frame()["warnings"].iloc[-1] == "row 3 is wrong"


def test_a_large_job_says_what_it_left_out():
    result = fit_records(Records({"many": lifetimes_of(np.random.default_rng(0).weibull(2, 50_000))}))
    for keyword in ('criterion="lcv"', "bootstrap=", 'confidence="profile"', 'models="exponentiated_weibull"'):
        assert keyword in " ".join(result.notes)
    assert len(json.dumps(result.to_dict())) < 5000


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(12))
def test_scraps_of_records_give_valid_json(seed):
    rng = np.random.default_rng(seed)
    events = ["failure", "failure", "failure", "pm", "replacement"]
    units = [[(rng.integers(1, 6), rng.choice(events)) for _ in range(4)] + [(2, "failure")] for _ in range(2)]
    options = FitOptions(
        repair=["minimal", "new", "minimal", "pas"][seed % 4], bootstrap=3, folds=2, confidence="curvature"
    )
    document = fit_records(Records({"scrap": log_of(*units)}), options).to_dict()
    assert json.loads(json.dumps(document, allow_nan=False))["components"][0]["selected"]
