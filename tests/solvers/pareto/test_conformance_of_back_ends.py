"""Every back end on models as Pyomo users write them. Each gives the right front, or a refusal that names what works.

The fronts are worked out by hand. Most are that of `choice`: take at most one of two things, for (9, 3) or (5, 1).
"""

import datetime
import enum
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity, complements

import overhaul
from overhaul import InputError
from overhaul.pareto import epsilon_constraint, lexicographic_ends, weighted_sum


def program(name):
    missing = not pyo.SolverFactory(name).available(exception_flag=False)
    return pytest.param(f"pyomo:{name}", marks=pytest.mark.skipif(missing, reason=f"{name} is not installed"))


LINEAR = ["highs", "pyomo:highs", program("cbc"), program("glpk")]
FOR_INTEGERS = [*LINEAR, "scip", program("scip_direct"), "bonmin"]
EVERY = [*FOR_INTEGERS, "ipopt"]
LOCAL = ("bonmin", "ipopt")
CHOICE = [(9, 3), (5, 1), (0, 0)]


def choice(block=None, keys=(0, 1)):
    block = pyo.ConcreteModel() if block is None else block
    block.x = pyo.Var(keys, domain=pyo.Binary)
    first, second = block.x.values()
    block.only_one = pyo.Constraint(expr=first + second <= 1)
    block.gain = pyo.Objective(expr=9 * first + 5 * second, sense=pyo.maximize)
    block.risk = pyo.Objective(expr=3 * first + second)
    return block


def inner_block(model):
    model.sub = pyo.Block()
    return model.sub


def switched_off_block_given(model):
    choice(inner_block(model)).deactivate()
    return model.sub, CHOICE


def block_of_a_switched_off_block_given(model):
    inner_block(model).years = pyo.Block([2027, 2028])
    model.sub.deactivate()
    return choice(model.sub.years[2028]), CHOICE


def switched_off_block_inside(model):
    off = inner_block(choice(model))
    off.empty = pyo.Var(bounds=(2, 1))
    off.odd = pyo.Var(domain=pyo.Any)
    off.unset = pyo.Var()
    off.unset.fixed = True
    off.never = pyo.Constraint(expr=model.x[0] == 0)
    off.third = pyo.Objective(expr=model.x[1])
    off.deeper = pyo.Block()
    off.deeper.fourth = pyo.Objective(expr=off.empty)
    off.either = Disjunction(expr=[[model.x[0] == 0], [model.x[1] == 1]])
    off.deactivate()
    return model, CHOICE


def variable_of_a_switched_off_block_in_use(model):
    inner_block(choice(model)).cap = pyo.Var(domain=pyo.Integers, bounds=(0, 2.5))
    model.sub.deactivate()
    model.capped = pyo.Constraint(expr=model.risk.expr <= model.sub.cap)
    return model, CHOICE[1:]


def some_rows_and_blocks_switched_off(model):
    choice(model).ban = pyo.Constraint([0, 1], rule=lambda model, i: model.x[i] == 0)
    model.ban[0].deactivate()
    model.sites = pyo.Block(
        [0, 1], rule=lambda block, i: block.add_component("c", pyo.Constraint(expr=model.x[0] >= i))
    )
    model.sites[1].deactivate()
    model.gain.deactivate()
    return model, [(9, 3), (0, 0)]


def references(model):
    model.parts = pyo.Block([0, 1])
    for part in model.parts.values():
        part.on = pyo.Var(domain=pyo.Binary)
        part.low = pyo.Constraint(expr=part.on >= 0)
    model.on = pyo.Reference(model.parts[:].on)
    model.low = pyo.Reference(model.parts[:].low)
    model.only_one = pyo.Constraint(expr=sum(model.on.values()) <= 1)
    model.gain = pyo.Objective(expr=9 * model.on[0] + 5 * model.on[1], sense=pyo.maximize)
    model.risk = pyo.Objective(expr=3 * model.on[0] + model.on[1])
    model.again = pyo.Reference(model.risk)
    return model, CHOICE


def reference_to_variables_outside(model):
    model.y = pyo.Var([0, 1], domain=pyo.Binary, initialize=1)
    view = inner_block(model)
    view.y = pyo.Reference(model.y)
    view.only_one = pyo.Constraint(expr=sum(view.y.values()) <= 1)
    view.gain = pyo.Objective(expr=9 * view.y[0] + 5 * view.y[1], sense=pyo.maximize)
    view.risk = pyo.Objective(expr=3 * view.y[0] + view.y[1])
    return view, CHOICE


def fixed_variables(model):
    choice(model).price = pyo.Var(initialize=2)
    model.price.fix()
    model.x[1].fix(0)
    model.gain.expr = model.price * model.gain.expr + model.price**2
    model.true = pyo.Constraint(expr=model.price + model.x[1] <= 2)
    return model, [(22, 3), (4, 0)]


def fixed_outside_its_bounds(model):
    """The usual way to switch off a unit that has a least load."""
    choice(model).unit = pyo.Var(bounds=(1, 5))
    model.unit.fix(0, skip_validation=True)
    model.risk.expr += model.unit
    return model, CHOICE


def everything_fixed(model):
    choice(model).x[0].fix(1)
    model.x[1].fix(0)
    return model, [(9, 3)]


def constant_objective(model):
    choice(model).risk.expr = 7
    return model, [(9, 7)]


def mutable_parameters(model):
    choice(model).p = pyo.Param(["top", "zero", "most", "weight"], mutable=True, initialize=1)
    model.y = pyo.Var(domain=pyo.Integers, bounds=(0, model.p["top"]))
    model.named = pyo.Expression(expr=model.p["weight"] * model.y)
    model.gain.expr += model.named
    model.vanishes = pyo.Constraint(expr=model.p["zero"] * model.x[0] <= 0)
    model.ranged = pyo.Constraint(expr=(0, model.risk.expr, model.p["most"]))
    model.p.store_values({"top": 3, "zero": 0, "most": float("inf"), "weight": 2})
    return model, [(gain + 6, risk) for gain, risk in CHOICE]


def idle_variables(model):
    choice(model).real = pyo.Var(bounds=(2, None))
    model.whole = pyo.Var(domain=pyo.Integers, bounds=(-7.5, -2.5))
    model.listed = pyo.Var(domain=pyo.Set(initialize=[3, 8]))
    return model, CHOICE


def domain_of_separate_values(model):
    model.SIZES = pyo.Set(initialize=[1, 3, 8, 20])
    model.size = pyo.Var(domain=model.SIZES, bounds=(None, 10))
    model.cost = pyo.Objective(expr=2 * model.size)
    model.flow = pyo.Objective(expr=model.size, sense=pyo.maximize)
    return model, [(2, 1), (6, 3), (16, 8)]


def domain_in_steps(model):
    model.SIZES = pyo.RangeSet(1, 7, 3)
    model.size = pyo.Var(domain=model.SIZES)
    model.cost = pyo.Objective(expr=model.size)
    model.flow = pyo.Objective(expr=-model.size)
    return model, [(1, -1), (4, -4), (7, -7)]


def disjunction(model, transformation):
    """The first thing may be had only with a permit, which the model rules out."""
    choice(model).without = Disjunct()
    model.without.none = pyo.Constraint(expr=model.x[0] <= 0)
    model.permit = Disjunct()
    model.permit.fee = pyo.Var(bounds=(0, 5))
    model.permit.paid = pyo.Constraint(expr=model.permit.fee >= 2)
    model.either = Disjunction(expr=[model.without, model.permit])
    model.risk.expr += 4 * model.permit.binary_indicator_var
    if transformation:
        pyo.TransformationFactory(transformation).apply_to(model)
    return model, [(9, 7), (5, 1), (0, 0)]


def gdp_by_big_m(model):
    return disjunction(model, "gdp.bigm")


def gdp_by_hull(model):
    return disjunction(model, "gdp.hull")


def piecewise(model, representation):
    """The cost is concave, so a back end that dropped the set would find the chord below it."""
    model.k = pyo.Var(domain=pyo.Integers, bounds=(0, 3))
    model.y = pyo.Var()
    model.curve = pyo.Piecewise(
        model.y, model.k, pw_pts=[0, 1, 3], f_rule=[0, 10, 14], pw_constr_type="EQ", pw_repn=representation
    )
    model.cost = pyo.Objective(expr=model.y)
    model.output = pyo.Objective(expr=model.k, sense=pyo.maximize)
    return model, [(0, 0), (10, 1), (12, 2), (14, 3)]


def piecewise_by_sos2(model):
    return piecewise(model, "SOS2")


def piecewise_by_increments(model):
    return piecewise(model, "INC")


def sos1(model):
    choice(model).only_one.deactivate()
    model.one = pyo.SOSConstraint(var=model.x, sos=1)
    return model, CHOICE


def sos2_by_weights_with_a_fixed_member(model):
    """In the order of the weights, the fixed one stands between the two, so they are no neighbours."""
    choice(model).only_one.deactivate()
    model.between = pyo.Var()
    model.between.fix(0)
    model.two = pyo.SOSConstraint(rule=lambda model: ([model.x[0], model.x[1], model.between], [1, 3, 2]), sos=2)
    return model, CHOICE


def own_suffixes_and_names(model):
    choice(model).dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.remarks = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.remarks[None] = 1
    model.pareto = pyo.Param(initialize=1)
    model.cannot_be_copied = (each for each in ())
    return model, CHOICE


MODELS = [
    switched_off_block_given,
    block_of_a_switched_off_block_given,
    switched_off_block_inside,
    variable_of_a_switched_off_block_in_use,
    some_rows_and_blocks_switched_off,
    references,
    reference_to_variables_outside,
    fixed_variables,
    fixed_outside_its_bounds,
    everything_fixed,
    constant_objective,
    mutable_parameters,
    idle_variables,
    domain_of_separate_values,
    domain_in_steps,
    gdp_by_big_m,
    gdp_by_hull,
    piecewise_by_sos2,
    piecewise_by_increments,
    sos1,
    sos2_by_weights_with_a_fixed_member,
    own_suffixes_and_names,
]


def listed(front):
    return [point.objectives for point in front.points]


def state(model):
    variables = [(each.name, each.value, each.fixed, each.bounds) for each in model.component_data_objects(pyo.Var)]
    return variables, [(each.name, each.active) for each in model.component_objects()]


@pytest.mark.parametrize("solver", FOR_INTEGERS)
@pytest.mark.parametrize("build", MODELS)
def test_the_front_is_right_and_each_point_keeps_the_users_model(build, solver):
    whole = pyo.ConcreteModel()
    model, right = build(whole)
    before = state(whole)
    front = epsilon_constraint(model, solver=solver, threads=1)
    assert state(whole) == before
    assert listed(front) == [pytest.approx(point, abs=1e-4) for point in right]
    proved = solver not in LOCAL or build is everything_fixed
    assert (front.status, front.complete) == (("optimal", True) if proved else ("locally_optimal", False))
    model.activate()
    for point in front.points:
        point.load_into(model)
        assert [pyo.value(whole.find_component(name)) for name in front.names] == pytest.approx(point.objectives)
        for row in model.component_data_objects(pyo.Constraint, active=True):
            assert min(row.lslack(), row.uslack()) > -1e-5, row.name
        for each in (each for each in model.component_data_objects(pyo.Var, active=True) if not each.fixed):
            assert each.value in each.domain, each.name


class Shift(enum.Enum):
    DAY = 1
    NIGHT = 2


@dataclass(frozen=True)
class PrintsAlike:
    number: int

    def __repr__(self):
        return "pump"


@pytest.mark.parametrize("solver", ["highs", "scip", program("cbc")])
@pytest.mark.parametrize(
    "keys",
    [
        [datetime.date(2028, 3, 1), datetime.date(2028, 3, 2)],
        ["#1", "$a"],
        [1, "1"],
        ["a,b", "x[1].y 'z'"],
        [("a", 1.5), ("ä\n", 1e-9)],
        ["*", "**"],
        list(Shift),
        [frozenset({1}), frozenset({1, 2})],
        [PrintsAlike(1), PrintsAlike(2)],
    ],
    ids=str,
)
def test_odd_indices_load_into_the_model_and_into_its_twin(keys, solver):
    model, twin = choice(keys=keys), choice(keys=keys)
    front = epsilon_constraint(model, solver=solver, threads=1)
    assert listed(front) == CHOICE
    for point, taken in zip(front.points, [[1, 0], [0, 1], [0, 0]], strict=True):
        for target in (model, twin):
            point.load_into(target)
            assert [target.x[key].value for key in keys] == taken


def blend(bound, least=4.0):
    """The front is the segment from (1, 2) to (3, 1), times `least`."""
    model = pyo.ConcreteModel()
    model.coal = pyo.Var(bounds=(0, bound))
    model.gas = pyo.Var(bounds=(0, bound))
    model.demand = pyo.Var(bounds=(least, bound))
    model.balance = pyo.Constraint(expr=model.coal + model.gas == model.demand)
    model.cost = pyo.Objective(expr=model.coal + 3 * model.gas)
    model.smoke = pyo.Objective(expr=2 * model.coal + model.gas)
    return model


@pytest.mark.parametrize("solver", EVERY)
@pytest.mark.parametrize("bound", [10, 1e8, 1e15, None])
def test_a_bound_that_stands_for_no_limit_changes_nothing(bound, solver):
    model = blend(bound)
    inner_block(model).whole = pyo.Var(domain=pyo.Binary)
    model.sub.deactivate()
    front = epsilon_constraint(model, points=3, solver=solver, threads=1)
    assert listed(front) == [pytest.approx(point, rel=1e-5) for point in [(4, 8), (8, 6), (12, 4)]]
    assert (front.complete, front.step) == (False, pytest.approx(2, rel=1e-4))


@pytest.mark.parametrize("method", [epsilon_constraint, lexicographic_ends, weighted_sum])
@pytest.mark.parametrize(("bound", "least", "by_a_row"), [(1e8, 4, False), (1e8, 4, True), (1, 4e-9, False)])
def test_no_method_takes_a_segment_for_a_point(method, bound, least, by_a_row):
    model = blend(bound, least)
    if by_a_row:
        model.shared = pyo.Constraint(expr=model.coal + model.gas + model.demand <= bound)
    front = method(model, threads=1)
    ends = np.array([front.points[0].objectives, front.points[-1].objectives])
    assert (ends / least, front.complete) == (pytest.approx(np.array([(1, 2), (3, 1)])), False)
    assert front.step < least


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("big", [1e3, 1e8])
def test_neither_a_big_m_nor_a_bound_widens_the_step_between_separate_points(big, solver):
    model = pyo.ConcreteModel()
    model.k = pyo.Var(domain=pyo.Integers, bounds=(0, 4))
    model.open = pyo.Var(domain=pyo.Binary)
    model.waste = pyo.Var(bounds=(0, big))
    model.left = pyo.Constraint(expr=model.waste >= 4.5 - model.k)
    model.link = pyo.Constraint(expr=model.waste <= big * model.open)
    front = epsilon_constraint(model, [model.k, model.waste], solver=solver, threads=1)
    assert listed(front) == [pytest.approx((k, 4.5 - k)) for k in range(5)]
    assert (front.complete, front.step <= 4.5e-6) == (True, True)


def test_a_front_that_is_tiny_beside_its_size_is_not_called_one_point():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(1e9, 1e9 + 8))
    front = epsilon_constraint(model, [model.x, -model.x])
    assert (front.complete, front.step, "too short" in front.notes[0]) == (False, 8, True)


def with_empty_bounds(model):
    model.x[0].bounds = (0.2, 0.8)
    return "x[0]"


def with_an_idle_variable_without_a_value(model):
    model.idle = pyo.Var(bounds=(2, 1))
    return "idle"


def with_a_broken_row_of_fixed_variables(model):
    model.x.fix(1)
    return "only_one"


@pytest.mark.parametrize("solver", EVERY)
@pytest.mark.parametrize(
    "spoil", [with_empty_bounds, with_an_idle_variable_without_a_value, with_a_broken_row_of_fixed_variables]
)
def test_a_plain_contradiction_is_infeasible_and_named(spoil, solver):
    model = choice()
    name = spoil(model)
    front = epsilon_constraint(model, solver=solver)
    assert (front.status, front.points, f'"{name}"' in front.notes[0]) == ("infeasible", (), True)


def untransformed_disjunction():
    return disjunction(pyo.ConcreteModel(), None)[0], "gdp.bigm"


def logical_constraint():
    model = choice()
    model.flag = pyo.BooleanVar([0, 1])
    model.logic = pyo.LogicalConstraint(expr=model.flag[0].implies(model.flag[1]))
    return model, "contrib.logical_to_disjunctive"


def complementarity():
    model = choice()
    model.pair = Complementarity(expr=complements(model.x[0] >= 0, model.x[1] >= 0))
    return model, "mpec.simple_nonlinear"


def derivative():
    model = choice()
    model.time = ContinuousSet(bounds=(0, 1))
    model.level = pyo.Var(model.time)
    model.rise = DerivativeVar(model.level)
    return model, "dae.finite_difference"


def kernel_model():
    model = pmo.block()
    model.x = pmo.variable(lb=0, ub=1)
    model.goals = pmo.objective_list([pmo.objective(model.x), pmo.objective(-model.x)])
    return model, "ConcreteModel of pyomo.environ"


def abstract_model():
    return pyo.AbstractModel(), "create_instance"


def endless_domain():
    model = choice()
    model.x[0].domain = pyo.RangeSet(0, None, 2)
    return model, "Reals or Integers"


def fixed_outside_its_domain():
    model = choice()
    model.x[0].fix(0.5, skip_validation=True)
    return model, "outside its domain"


@pytest.mark.parametrize("solver", EVERY)
@pytest.mark.parametrize(
    "build",
    [
        untransformed_disjunction,
        logical_constraint,
        complementarity,
        derivative,
        kernel_model,
        abstract_model,
        endless_domain,
        fixed_outside_its_domain,
    ],
)
def test_a_refusal_names_what_would_work(build, solver):
    model, remedy = build()
    with pytest.raises(InputError, match=remedy):
        epsilon_constraint(model, solver=solver)


@pytest.mark.parametrize("build", [untransformed_disjunction, logical_constraint, complementarity, derivative])
def test_the_transformation_that_is_named_does_work(build):
    model, transformation = build()
    pyo.TransformationFactory(transformation).apply_to(model)
    assert epsilon_constraint(model, solver="scip").points[0].objectives[0] == pytest.approx(9)


@pytest.mark.parametrize("solver", LINEAR)
@pytest.mark.parametrize(("domain", "local"), [(pyo.Reals, "ipopt"), (pyo.Integers, "bonmin")])
def test_a_quadratic_objective_is_refused_with_the_solvers_that_take_it(domain, local, solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=domain, bounds=(0, 2))
    model.near = pyo.Objective(expr=model.x)
    model.far = pyo.Objective(expr=(model.x - 2) ** 2)
    with pytest.raises(InputError, match=f'"far" is not linear; use `solver="scip"`.*`solver="{local}"`'):
        epsilon_constraint(model, solver=solver)
    if solver == "highs":
        for named in ("scip", local):
            ends = listed(lexicographic_ends(model, solver=named))
            assert ends == [pytest.approx(end, abs=1e-3) for end in [(0, 4), (2, 0)]]


def test_ipopt_names_the_solvers_for_a_set_or_a_domain_that_needs_binaries():
    for build, name in ((piecewise_by_sos2, "k"), (domain_of_separate_values, "size")):
        with pytest.raises(InputError, match=f'{name}.*`solver="bonmin"` or `solver="scip"`'):
            epsilon_constraint(build(pyo.ConcreteModel())[0], solver="ipopt")


@pytest.mark.parametrize("solver", EVERY)
@pytest.mark.parametrize("bound", [None, 1e15])
def test_a_set_without_bounds_goes_to_the_solver_that_takes_it(bound, solver):
    """Without the set, half of each would give (2, 1.5)."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2], bounds=(0, bound))
    model.enough = pyo.Constraint(expr=sum(model.x.values()) >= 1)
    model.one = pyo.SOSConstraint(var=model.x, sos=1)
    objectives = [model.x[1] + 3 * model.x[2], 2 * model.x[1] + model.x[2]]
    if solver in ("pyomo:cbc", "pyomo:scip_direct"):
        front = epsilon_constraint(model, objectives, points=3, solver=solver)
        assert listed(front) == [pytest.approx((1, 2)), pytest.approx((3, 1))]
    else:
        with pytest.raises(InputError, match=r'"one".*give its variables bounds.*pyomo:cbc'):
            epsilon_constraint(model, objectives, solver=solver)


def test_threads_may_share_one_model():
    model = choice()
    model.gain.expr = 9 * model.x[0] ** 2 + 5 * model.x[1] ** 2
    with ThreadPoolExecutor(3) as pool:
        fronts = list(pool.map(lambda _: epsilon_constraint(model, solver="scip"), range(3)))
    assert [listed(front) for front in fronts] == [CHOICE] * 3


def test_a_customised_kind_is_held_to_the_same_rules():
    def switched_off(model, instance):
        model.off = pyo.Block()
        model.off.empty = pyo.Var(bounds=(2, 1))
        model.off.goal = pyo.Objective(expr=model.off.empty)
        model.off.deactivate()

    def separate_values(model, instance):
        model.size = pyo.Var(domain=pyo.Set(initialize=[0, 5]))
        model.between = pyo.Constraint(expr=(1, model.size, 2))

    plain, same = (overhaul.solve("mission-4", "highs", customise=each) for each in (None, switched_off))
    assert (same.points, same.complete) == (plain.points, True)
    with pytest.raises(InputError, match='domain of "size"'):
        overhaul.solve("mission-4", "pyomo:highs", customise=separate_values)
