import numpy as np
import pandas as pd
import pytest
from pytest import approx
from record_samples import COOLER, QUICK, fit_one, lifetimes_of

import overhaul
from overhaul.estimation.data.records import Records
from overhaul.estimation.diagnostics.curves import FittedCurves
from overhaul.estimation.fitting.selection import FitOptions, fit_records
from overhaul.instances.records.reader import read_records
from overhaul.reports.commands.fit import fit_report

LEAN = ("--bootstrap", 0, "--folds", 0, "--confidence", "curvature")


def test_the_document_has_the_promised_keys(cli):
    document = cli("fit", "cooler-log", "--json", "--bootstrap", 9).json
    (cooler,) = document["components"]
    assert (document["format"], document["time_unit"], cooler["name"]) == (1, "days", "cooler")
    for candidate in cooler["candidates"]:
        assert None not in [candidate[key] for key in ("model", "loglik", "aic", "bic", "lcv", "warnings")]
        assert all(
            low <= candidate["parameters"][name] <= high for name, (low, high) in candidate["confidence"].items()
        )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--model", "weibul-par"], '--model: "weibul-par" is not a model; did you mean "weibull-par"'),
        (["--criterion", "aicc"], "--criterion"),
        (["--bins", "5"], "--bins needs --model extended_gamma"),
        (["--model", "extended_gamma", "--grid", "5,3"], "--grid"),
        (["--model", "extended_gamma", "--burn-in", "-1"], "--burn-in"),
        (
            ["--model", "extended_gamma", "--bins", "100", "--draws", "1000000"],
            "--draws: chains x draws x bins is 400,",
        ),
        (["--folds", "1"], "--folds"),
        (["--life", "100"], "--life: 100"),
        (["--at", "-1"], "--at: -1"),
        (["--shape", "2", "--model", "gamma"], "--shape: fixes the shape of a Weibull"),
        (["--covariate", "load"], "--covariate load: there is no such column"),
        (["--given", "load=1"], "--given load: is not a covariate"),
    ],
)
def test_bad_flags_are_explained(cli, flags, words):
    run = cli("fit", "cooler-log", *flags)
    assert (run.status, run.out) == (2, "")
    assert words in run.err


def test_dated_work_orders_fit_with_flags_alone(cli, shared):
    failures, replacements = (shared / "data" / f"PdM_{name}.csv" for name in ("failures", "maint"))
    flags = ["--file-event", f"failure={failures}", "--file-event", f"replacement={replacements}"]
    flags += ["--column", "component=failure", "--column", "component=comp"]
    components = cli("fit", failures, replacements, *flags, "--json", *LEAN).json["components"]
    assert {each["name"]: each["failures"] for each in components} == approx(
        pd.read_csv(failures)["failure"].value_counts().to_dict(), abs=5
    )


def test_the_fitted_mean_cumulative_function_ends_at_the_failures_seen():
    curves = FittedCurves(fit_one(COOLER, "weibull-par").candidate(), COOLER)
    assert curves.mean_cumulative().values[-1] == approx(15)
    _, path, _ = curves.path()
    assert path.times[np.flatnonzero(np.diff(path.values) < 0)] == approx([154, 263, 512])


def test_the_band_of_a_constant_hazard_is_the_textbook_one():
    table = lifetimes_of(np.arange(1, 17))
    low, high = FittedCurves(fit_one(table, "exponential").candidate(), table).band()
    assert (low[0], high[0]) == approx(16 / 136 * np.exp([-1.96 / 4, 1.96 / 4]), rel=1e-3)


def test_charts_stay_small_and_few_on_large_records():
    lives = np.random.default_rng(0).weibull(2, 20_000)
    records = Records(
        {"cooler": COOLER, "big": lifetimes_of(lives)} | {str(n): lifetimes_of(lives[:9]) for n in range(20)}
    )
    report = fit_report(fit_records(records, FitOptions(models=("weibull",), confidence="curvature", **QUICK)), records)
    assert len(report.charts) == 4 + 5 * 3
    for chart in report.charts[:7]:
        assert 0 < sum(map(len, chart.draw().to_dict()["datasets"].values())) < 1000


def test_a_search_that_ran_to_a_bound_is_not_called_about_as_good(shared):
    records = read_records(shared / "data" / "shockabsorber.csv")
    summary = fit_report(fit_records(records, FitOptions(bootstrap=0, folds=0)), records).summary
    assert any(line.endswith("about as good: linear.") for line in summary)


@pytest.fixture
def pumps(tmp_path):
    rng = np.random.default_rng(0)
    lives = np.c_[900 * rng.weibull(1, 60), 500 * rng.weibull(3, 60), rng.uniform(200, 700, 60)]
    modes = np.array(["shock", "wear", "running"])[lives.argmin(axis=1)]
    table = {
        "id": [f"P{n}" for n in range(60)],
        "days": lives.min(axis=1),
        "mode": modes,
        "load": rng.uniform(1, 2, 60),
    }
    pd.DataFrame(table).to_csv(tmp_path / "pumps.csv", index=False)
    return tmp_path / "pumps.csv"


def test_fit_leads_with_the_answer_and_says_how_it_read_the_file(cli, pumps):
    survivors = (pd.read_csv(pumps)["mode"] == "running").sum()
    lines = cli("fit", pumps, "--model", "weibull", "--life", 10, *LEAN).out.splitlines()
    assert "weibull, with 95% intervals" in lines[1] and "B10 life" in lines[2]
    assert lines[3] == f"Read as lifetimes: {60 - survivors} failed, {survivors} survived; 0 rows set aside."
    assert lines.index("Notes") > 4


def test_the_charts_of_candidates_covariates_and_modes_have_their_curves(pumps):
    options = {"column": {"mode": "mode"}, "covariate": "load", "confidence": "curvature", **QUICK}
    fit = overhaul.fit(pumps, ["weibull", "lognormal"], **options)

    def groups(name):
        return {row["group"] for rows in fit.plot(name).to_dict()["datasets"].values() for row in rows}

    assert groups("1-pumps-modes") == {"shock", "wear", "all modes"}
    assert len(groups("2-wear-covariate-1-load")) == 3
    assert len(fit.plot("2-wear-candidates").concat) == 2


def test_forecast_takes_the_flags_of_fit(cli, pumps):
    flags = ("forecast", pumps, "--model", "weibull", *LEAN, "--period")
    (pump,) = cli(*flags, 100, "--json").json["components"]
    table = pd.read_csv(pumps).query("mode == 'running'")
    assert [unit["unit"] for unit in pump["units"]] == list(table.sort_values("days", ascending=False)["id"])
    assert pump["interval"][0] < pump["expected"] < pump["spares"] <= pump["interval"][1] <= len(table)
    assert f"Hold {pump['spares']} spares" in cli(*flags, 100).out
    assert "B-lives" in cli(*flags, 100, "--life", 10).out
    assert "--period: 0" in cli(*flags, 0).err
