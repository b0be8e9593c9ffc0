import numpy as np
import pytest

NINE_POINTS = [
    (8310.5800, 70.61956),
    (8310.6156, 70.56999),
    (8766.0829, 64.61498),
    (8813.2047, 63.03773),
    (8844.1639, 53.50290),
    (10259.5548, 49.45689),
    (10775.0026, 48.81102),
    (11003.1861, 39.66838),
    (16287.5523, 32.00927),
]


def values(result):
    return np.array([(point["cost"], point["downtime"]) for point in result["points"]])


def test_scip_proves_the_nine_points(cli):
    result = cli("solve", "certa", "--solver", "scip", "--json").json
    assert (result["status"], result["complete"]) == ("optimal", True)
    assert values(result) == pytest.approx(np.array(NINE_POINTS), abs=1e-4)


@pytest.mark.slow
def test_bonmin_finds_the_ends_and_claims_no_proof(cli):
    result = cli("solve", "certa", "--solver", "bonmin", "--points", 2, "--json").json
    assert (result["status"], result["complete"]) == ("locally_optimal", False)
    assert values(result) == pytest.approx(np.array(NINE_POINTS)[[0, -1]], abs=1e-4)


def test_scip_with_a_gap_claims_no_proof(cli):
    result = cli("solve", "certa", "--solver", "scip", "--points", 2, "--option", "limits/gap=0.5", "--json").json
    assert (result["status"], result["complete"]) == ("locally_optimal", False)
