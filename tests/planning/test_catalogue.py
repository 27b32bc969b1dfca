import json
import math
import threading
import time

import numpy as np
import pytest

import simlot
from simlot.planning import catalogue
from simlot.runtime import budget
from simlot.runtime.workers import Workers
from tests.cases import one_item


@pytest.fixture(autouse=True)
def little_effort(effort):
    effort(0.5)


def many_items(count):
    rng = np.random.default_rng(0)
    items = {
        f"item {n}": {
            "demand": rng.integers(0, 90, 10).tolist(),
            "holding_cost": 1,
            "backlog_cost": 9,
        }
        for n in range(count)
    }
    law = {1: 0.2, 2: 0.3, 3: 0.2, 4: 0.1, 6: 0.1, 9: 0.1}
    return {"items": items, "suppliers": {"acme": {"lead_time": law}}}


def essence(result):
    return result.orders, result.safety_stock, result.cost, result.details["logbook"]


def test_the_plans_do_not_depend_on_jobs(monkeypatch):
    document = many_items(12)
    one = simlot.optimize(document, jobs=1)
    with monkeypatch.context() as patch:
        patch.setattr(Workers, "if_worth", lambda workers, seconds: workers)
        # Only a worker, which imports the module afresh, can now plan a group.
        patch.delattr(catalogue, "plan_group")
        two = simlot.optimize(document, jobs=2)
    assert essence(one) == essence(two) and one.details["groups"] == 12
    assert one.cost < simlot.optimize(document, "uniform", jobs=1).cost


def test_a_failed_group_is_named_and_the_others_keep_their_plans(tmp_path):
    document = many_items(3)
    document["suppliers"]["acme"]["offers"] = {"item 0": {}, "item 2": {}}
    document["suppliers"]["tiny"] = {"capacity": 1, "offers": {"item 1": {}}}
    result = simlot.optimize(document, "mean", out=tmp_path / "plan.json")
    assert list(result.failed) == ["item 1"] and "period" in result.failed["item 1"]
    written = json.loads((tmp_path / "plan.json").read_text())
    assert {order["item"] for order in written["orders"]} == {"item 0", "item 2"}


def test_proofs_of_rounded_groups_are_kept_and_numpys_numbers_serve_as_arguments(tmp_path, effort):
    effort(4)
    document = one_item([math.pi, 7, 2], {1: 0.5, 2: 0.5})
    document["items"]["bolt"] = document["items"]["part"]
    options = {"seed": np.int64(3), "time_limit": np.float64(50), "out": tmp_path / "plan.json"}
    assert simlot.optimize(document, jobs=1, **options).optimal is True


def test_an_interrupted_run_resumes_from_its_finished_groups(tmp_path, monkeypatch):
    document, out, solved = many_items(6), tmp_path / "plan.json", []
    whole = simlot.optimize(document, jobs=1)
    plan_group = catalogue.plan_group

    def interrupting(scenario, *arguments):
        solved.extend(scenario.items)
        if len(solved) == 4:
            budget._on_interrupt()
        return plan_group(scenario, *arguments)

    monkeypatch.setattr(catalogue, "plan_group", interrupting)
    cut = simlot.optimize(document, jobs=1, out=out)
    assert cut.cost > whole.cost and any("interrupted" in each for each in cut.warnings)
    with (tmp_path / "plan.json.resume").open("a") as file:
        file.write('\nabc {"torn')

    resumed = simlot.optimize(document, jobs=1, out=out)
    assert len(solved) == 9 and solved[6:] == solved[3:6]
    assert essence(resumed) == essence(whole)
    assert [path.name for path in tmp_path.iterdir()] == ["plan.json"]


def test_a_dask_cluster_gives_the_same_plans_even_when_it_loses_a_worker():
    distributed = pytest.importorskip("distributed")
    document = many_items(24)
    alone = essence(simlot.optimize(document, jobs=1))
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    # Workers in this process start at once, and their threads share the global `random`.
    settings |= {"processes": False, "protocol": "tcp://"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster:
        address = cluster.scheduler_address
        assert essence(simlot.optimize(document, cluster=address)) == alone

        stopped_with = []

        def stop_a_busy_worker():
            for _ in range(6000):
                states = [task.state for task in list(cluster.scheduler.tasks.values())]
                if "memory" in states and "processing" in states:
                    stopped_with.append(states.count("processing"))
                    cluster.sync(cluster.workers[0].close, timeout=1)
                    return
                time.sleep(0.005)

        saboteur = threading.Thread(target=stop_a_busy_worker)
        saboteur.start()
        assert essence(simlot.optimize(document, cluster=address)) == alone
        saboteur.join()
        assert stopped_with and len(cluster.scheduler.workers) == 1
