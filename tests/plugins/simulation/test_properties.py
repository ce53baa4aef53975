import random
from collections import defaultdict

import numpy as np
import pytest

from scstudio.host.checking import check_study
from scstudio.host.registry import installed
from scstudio.runner.jobs import make_job
from scstudio.runner.workers.process import Worker
from scstudio_simulation import replication, solver
from scstudio_simulation.blueprint import build_setup
from scstudio_simulation.timing import Timing
from tests.plugins.simulation.networks import POLICIES, by_stage, random_network, simulate
from tests.support import make_study


def close(a, b):
    return a == pytest.approx(b, rel=1e-7, abs=1e-5)


@pytest.mark.parametrize("policy", POLICIES)
def test_no_unit_is_created_or_lost(policy):
    """What is physically in the rings at the end must equal what went in, less what came out."""
    rng = random.Random(policy)
    for _ in range(40):
        study = make_study(
            *random_network(rng, policy), periods=150, warm_up=0, backlog_age=4, expedite=rng.random() < 0.2
        )
        inputs = check_study(study._data, installed().model("simulation"))
        assert not inputs.problems
        network, settings = inputs.network, inputs.settings
        setup = build_setup(network, settings, Timing(network, settings), seed=1)
        run = replication.Replication(setup, 0)
        list(run.blocks())
        world, outcome = run.world, run.outcome()
        sums, carried = outcome.stage_sums, outcome.link_sums["shipped"]

        def ring(start, size, world=world):
            return world.buffer[start : start + size].sum()

        def at_link(link, world=world):
            record = world.links[link.index]
            lane = world.lanes[record["lane"]] if record["lane"] >= 0 else None
            return record["waiting"] + (0 if lane is None else lane["dock"] + ring(lane["start"], lane["depth"]))

        for stage in network.stages:
            i, record, opening = stage.index, world.stages[stage.index], setup.stages["stock"][stage.index]
            in_process = ring(record["work_start"], record["work_depth"])
            made = sums["started"][i] - in_process - sums["scrapped"][i]
            assert close(max(0, opening) + made - sums["shipped"][i], record["stock"])
            assert record["stock"] >= 0 or settings["expedite"]
            assert close(sums["shipped"][i], sums["outside_shipped"][i] + sum(carried[k.index] for k in stage.outbound))
            used = [(carried[link.index] - at_link(link)) / link["units"] for link in stage.inbound]
            assert all(
                close(each, sums["started"][i]) for each in ([sum(used)] if used and record["takes_any"] else used)
            )
            not_yet_due = ring(record["due_start"], record["due_size"]) / 2  # each row holds its total too
            owed = sums["demand"][i] + max(0, -opening) - sums["shipped"][i] - sums["lost"][i]
            assert close(owed, not_yet_due + record["overdue"])


@pytest.mark.parametrize("policy", POLICIES)
def test_the_order_of_stages_does_not_matter(policy):
    rng = random.Random(policy)
    for _ in range(5):
        stages, links = random_network(rng, policy)
        shuffled = dict(rng.sample(list(stages.items()), len(stages)))
        assert by_stage(stages, links) == by_stage(shuffled, rng.sample(links, len(links)))


def plain_simulation(stages, links, periods):
    """Base-stock assembly and distribution, with every order kept as itself. Stages are in topological order."""
    stock = {name: fields["base_stock"] for name, fields in stages.items()}
    orders, arrivals, parts = defaultdict(list), defaultdict(float), defaultdict(float)
    unstarted, totals = defaultdict(float), defaultdict(lambda: np.zeros(4))
    for now in range(periods):
        demand = {}
        for name in reversed(stages):
            history = stages[name].get("demand_history", [0])
            wanted = {None: history[now % len(history)]} | {t: demand[t] * f["units"] for s, t, f in links if s == name}
            demand[name] = sum(wanted.values())
            orders[name].append((now + stages[name]["service_time"], wanted))
        for name, fields in stages.items():
            inbound = [(s, f["units"]) for s, t, f in links if t == name]
            for source, _ in inbound:
                parts[source, name] += arrivals[source, name, now]
            unstarted[name] += demand[name]
            start = min(
                [unstarted[name], fields.get("capacity", np.inf), *(parts[s, name] / units for s, units in inbound)]
            )
            unstarted[name] -= start
            for source, units in inbound:
                parts[source, name] -= start * units
            arrivals[name, now + fields["lead_time"]] += start
            stock[name] += arrivals[name, now]
            on_time = 0
            for due, wanted in orders[name]:
                if due <= now and (total := sum(wanted.values())) > 1e-9:
                    share = min(1, stock[name] / total)
                    stock[name] -= share * total
                    on_time += share * total * (due == now)
                    for customer in wanted:
                        transit = next((f["lead_time"] for s, t, f in links if (s, t) == (name, customer)), 0)
                        arrivals[name, customer, now + transit] += share * wanted[customer]
                        wanted[customer] *= 1 - share
            overdue = sum(sum(wanted.values()) for due, wanted in orders[name] if due <= now)
            totals[name] += [stock[name], overdue, overdue < 1e-6, on_time]
    return {name: total / periods for name, total in totals.items()}


@pytest.mark.parametrize("seed", range(25))
def test_it_agrees_with_a_plain_simulation(seed):
    rng = random.Random(seed)
    stages, links = {}, []
    for index in range(6):
        suppliers = rng.sample(sorted(stages), rng.randint(0, min(2, index)))
        fields = {
            "lead_time": rng.randint(0, 3),
            "base_stock": rng.randint(0, 90),
            "service_time": rng.choice([0, 0, 2]),
        }
        fields |= {"demand_history": [rng.randint(0, 20) for _ in range(17)]} if index > 2 else {}
        stages[f"n{index}"] = fields | ({"capacity": rng.randint(15, 60)} if rng.random() < 0.3 else {})
        links += [
            (each, f"n{index}", {"units": rng.choice([1, 2]), "lead_time": rng.randint(0, 2)}) for each in suppliers
        ]
    ours = by_stage(stages, links, periods=80, warm_up=0, backlog_age=80)
    for name, (on_hand, overdue, clear, on_time) in plain_simulation(stages, links, 80).items():
        row = ours[name]
        assert close(
            [row["average_on_hand"], row["average_backorders"], row["cycle_service_level"]], [on_hand, overdue, clear]
        )
        assert close(
            (row["on_time_rate"] or 0) * (row["average_shipped"] + final_backlog(stages, links, name) / 80), on_time
        )


def final_backlog(stages, links, name):
    result = simulate(stages, links, periods=80, warm_up=0, backlog_age=80)
    return max(0, -float(result.series["played_stock"][-1, result.tables["stages"]["name"].index(name)]))


def test_the_size_of_a_block_changes_nothing(monkeypatch):
    stages, links = random_network(random.Random(3), "min-max")
    stages["n2"] |= {"demand_std": 2}
    whole = simulate(stages, links, periods=4000)
    monkeypatch.setattr(replication, "_LONGEST_BLOCK", 37)
    pieces = simulate(stages, links, periods=4000)
    assert pieces.metrics == pytest.approx(whole.metrics, rel=1e-6, abs=1e-6)
    assert pieces.series["stock_over_time"] == pytest.approx(whole.series["stock_over_time"])


def test_a_seed_gives_the_same_result_on_any_number_of_workers(monkeypatch):
    study = make_study(*random_network(random.Random(5), "proportional"), periods=250_000, replications=40, seed=3)
    results = []
    for workers in ("1", "2"):
        monkeypatch.setenv("SCSTUDIO_WORKERS", workers)
        with Worker() as worker:
            results.append(worker.run(make_job(study._data, installed().model("simulation"))))
    assert results[0].metrics == results[1].metrics and results[0].tables == results[1].tables


def test_threads_change_nothing(monkeypatch):
    stages, links = random_network(random.Random(3), "min-max")
    stages["n2"] |= {"demand_std": 2}
    alone = simulate(stages, links, periods=2000, replications=6)
    monkeypatch.setenv("SCSTUDIO_WORKERS", "3")
    monkeypatch.setattr(solver, "_WORK_IN_A_PIECE", 1)
    threaded = simulate(stages, links, periods=2000, replications=6)
    assert threaded.metrics == alone.metrics and threaded.tables == alone.tables


def test_scenarios_share_their_random_numbers():
    shop = {"lead_time": 1, "base_stock": 9, "demand_mean": 8, "demand_std": 5}
    alone = by_stage({"Shop": shop})["Shop"]["average_demand"]
    changed = by_stage(
        {"A": shop, "Shop": shop | {"lead_time_std": 1, "yield_rate": 0.9, "yield_std": 0.1}}, [("A", "Shop")]
    )
    assert changed["Shop"]["average_demand"] == alone != by_stage({"Shop": shop}, seed=1)["Shop"]["average_demand"]


def test_the_length_of_the_warm_up_does_not_change_the_demand_that_is_counted():
    shop = {"Shop": {"lead_time": 1, "base_stock": 9, "demand_mean": 8, "demand_std": 5}}
    assert len({by_stage(shop, warm_up=periods)["Shop"]["average_demand"] for periods in (0, 20, 333)}) == 1


@pytest.mark.parametrize("policy", POLICIES)
def test_demand_is_shipped_or_lost_in_steps_after_an_automatic_warm_up(policy):
    rng = random.Random(policy)
    for _ in range(4):
        stages, links = random_network(rng, policy)
        for fields in stages.values():
            fields |= {"lead_time": fields["lead_time"] + 0.5, "capacity": None, "max_service_time": rng.choice([0, 4])}
        options = {"simulation_step": 0.5, "warm_up": None, "expedite": rng.random() < 0.5}
        result = simulate(stages, links, periods=3000, **options)
        metrics, growth = result.metrics, np.ptp(result.series["backorders_over_time"]) / 3000
        served = metrics["average_shipped"] + metrics["average_lost_sales"]
        assert served == pytest.approx(metrics["average_demand"], abs=growth + 0.1)
