"""The genetic search loop, and the logbook that results carry."""

import json
import random
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from deap import tools

import simlot
from simlot.planning.evolve import Log, Operators, crossed, evolve, summed
from simlot.planning.parameters import Breeding
from simlot.planning.variation import crossover, mutation
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort
from tests.cases import one_item
from tests.planning.test_methods import WIDE

pytestmark = pytest.mark.usefixtures("brief")


def mate(first, second):
    return map(tuple, crossed(crossover.cxTwoPoint, list(first), list(second)))


def mutate(genes):
    # Another thread gets its turn here.
    time.sleep(0)
    return tuple(mutation.mutUniformInt(list(genes), 0, 9, 1 / len(genes))[0])


def searched(seeds, mutate=mutate, cost=sum, seed=0):
    """The hall of fame and the logbook of a search on tuples of digits."""
    operators = Operators(mate, mutate, lambda genes: (cost(genes), genes), key=tuple)
    log, rng = Log("digits", tools.Logbook(), 100), np.random.default_rng(seed)
    seeds = [(cost(genes), genes) for genes in seeds]
    return evolve(seeds, operators, Breeding(8, 0.6, 25), rng, Effort(9, Budget()), log), log.book


@pytest.mark.parametrize("genes", [1, 4])
def test_it_finds_the_least_and_keeps_each_genome_once(genes):
    hall, logbook = searched([(9,) * genes])
    assert hall[0] == (0, (0,) * genes) and len(set(hall)) == 8
    costs = [cost for cost, _ in hall]
    assert costs == sorted(costs)
    assert logbook.select("evaluations") == list(range(1, 8 * len(logbook), 8))
    assert (logbook[0]["best"], logbook[-1]["mean"]) == (100 + 9 * genes, 100 + np.mean(costs))
    assert logbook.select("best").count(100) == 1 + 25


def test_crossover_alone_joins_the_good_parts_of_two_seeds():
    hall, _ = searched([(0, 0, 9, 9), (9, 9, 0, 0)], mutate=tuple)
    assert hall[0][0] == 0


def test_a_child_that_only_ties_does_not_displace_the_seed():
    hall, _ = searched([(5, 5)], cost=len)
    assert hall[0][1] == (5, 5)


def test_a_seed_repeats_also_in_threads_and_the_callers_random_state_is_untouched():
    def search(seed):
        return searched([(9,) * 6], seed=seed)

    alone = list(map(search, range(3)))
    random.seed(1)
    state = random.getstate()
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(search, range(3))) == alone
    assert alone[0] != alone[1] and random.getstate() == state


def test_a_seed_repeats_whoever_else_draws_random_numbers_meanwhile():
    def disturbed(genes):
        random.random()
        return mutate(genes)

    assert searched([(9,) * 6], mutate=disturbed) == searched([(9,) * 6])


@pytest.mark.parametrize(
    ("method", "top", "stages"),
    [
        ("mean", {}, []),
        ("ga", {}, ["planned lead times"]),
        ("paper-ga", {}, ["planned lead times, run 1", "planned lead times, run 2"]),
        ("joint", {}, ["planned lead times", "lots", "lots and suppliers"]),
        ("auto", {"earliest_release": -9}, ["shipments"]),
    ],
)
def test_a_result_has_its_searches_logbook_and_repeats(method, top, stages):
    document = one_item([30, 10, 25, 40, 5, 60], WIDE, **top)
    terms = {"lead_time": WIDE, "order_cost": 40, "offers": {"part": {"price": 50}}}
    document["suppliers"] = {"acme": terms, "other": terms}
    state = random.getstate()
    result, again = (simlot.optimize(document, method, seed=4) for _ in range(2))
    logbook = result.details["logbook"]
    assert (again.orders, again.details["logbook"]) == (result.orders, logbook)
    assert random.getstate() == state
    assert json.loads(json.dumps(result.to_dict()))["details"]["logbook"] == logbook
    assert list(dict.fromkeys(each["stage"] for each in logbook))[: len(stages) or None] == stages
    assert all(each["mean"] >= each["best"] for each in logbook)
    if stages:
        assert min(each["best"] for each in logbook) == pytest.approx(result.cost, rel=0.01)


def test_a_catalogues_logbook_adds_up_its_groups_and_stays_short():
    def logbook(generations):
        return [
            {"stage": "s", "generation": g, "evaluations": 2 * g, "best": -g, "mean": 1 - g}
            for g in range(generations)
        ]

    found = summed([logbook(101), [], logbook(3)], most=5)
    assert [each["generation"] for each in found] == [0, 25, 50, 75, 100]
    assert found[-1] == {
        "stage": "s",
        "generation": 100,
        "evaluations": 204,
        "best": -102,
        "mean": -100,
    }
