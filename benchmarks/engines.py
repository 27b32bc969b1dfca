"""The compiled engine that replans MRP, against SimPy and stockpyl, on one base-stock system."""

import numpy as np

import simlot
from benchmarks.common import Figure, best_seconds
from simlot.simulation.rolling.environment import Drawn
from simlot.simulation.rolling.events import State, follow
from simlot.simulation.rolling.fast import FastEngine
from simlot.simulation.rolling.mrp import Mrp, Setting
from simlot.simulation.rolling.policy import Figures
from simlot.simulation.rolling.terms import Terms

PERIODS, DEMAND, LEAD_TIME, SAFETY_STOCK, HOLDING, BACKLOG = 10_000, 100, 3, 50, 1, 9
LEVEL = DEMAND * (LEAD_TIME + 1) + SAFETY_STOCK


def _stockpyl(demand):
    """It orders after meeting demand, so the same system has a lead time one period longer."""
    from stockpyl.sim import simulation
    from stockpyl.supply_chain_network import single_stage_system

    network = single_stage_system(
        holding_cost=HOLDING,
        stockout_cost=BACKLOG,
        shipment_lead_time=LEAD_TIME + 1,
        demand_type="D",
        demand_list=demand,
        policy_type="BS",
        base_stock_level=LEVEL,
    )
    return simulation(network, len(demand), progress_bar=False, consistency_checks="N")


def measure():
    item = {"demand": [DEMAND], "demand_cv": 0.2, "opening_stock": LEVEL}
    item |= {"holding_cost": HOLDING, "backlog_cost": BACKLOG}
    suppliers = {"s": {"lead_time": LEAD_TIME}}
    scenario = simlot.load({"earliest_release": 1, "items": {"a": item}, "suppliers": suppliers})
    terms, draws = Terms(scenario), Drawn(0, "replay", 0)
    mrp = Mrp(terms, {"a": Setting("s", LEAD_TIME, SAFETY_STOCK)})

    def compiled():
        engine = FastEngine(terms, draws, range(PERIODS))
        return engine.figures(engine.deliver(mrp.roll(0, engine.demand))).cost.sum()

    def simpy():
        run = follow(scenario, mrp, draws, State.opening(scenario), PERIODS)
        return Figures.of(run.figures).cost.sum()

    demand = draws.demand(scenario, range(PERIODS))[0].tolist()
    seconds = best_seconds(compiled, 20)
    yield Figure("The engine, with its draws", f"{PERIODS / seconds:,.0f} periods a second")
    for name, peer, least in (("SimPy", simpy, 100), ("stockpyl", lambda: _stockpyl(demand), 10)):
        times, is_same = best_seconds(peer, 1) / seconds, np.isclose(peer(), compiled(), rtol=1e-9)
        measured = f"{times:,.0f} times as fast, at {'the same' if is_same else 'another'} cost"
        yield Figure(f"Against {name}", measured, f"{least}", bool(is_same and times >= least))
