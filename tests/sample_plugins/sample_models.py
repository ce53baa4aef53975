"""A stranger's plugin: a model that misbehaves on request, one that uses every service, and one with a work list."""

import os
import time

from scstudio.api import (
    BarChart,
    CustomView,
    Decisions,
    Field,
    HeatMap,
    LineChart,
    Model,
    Output,
    Overlay,
    Policy,
    Result,
    Table,
    WorkList,
    hookimpl,
    stage_field,
)

SCSTUDIO_API = 1
LEVELS = ("safety_stock", "reorder_point", "order_up_to")
TROUBLES = ("none", "raise", "hang", "exit", "crash", "nan", "rubbish", "print", "foreign", "bad-decision")


@hookimpl
def scstudio_models():
    trouble = Model(
        id="trouble",
        title="Trouble",
        question="What happens when a solver misbehaves?",
        solver="sample_models:misbehave",
        stage_fields=(Field("colour", "Colour", "text"),),
        settings=(
            Field("trouble", "Trouble", "choice", choices=TROUBLES, default="none"),
            Field("crash_at", "Crash at", default=-1),
            Field("number", "Number", default=0),
            Field("pause", "Pause", default=0),
        ),
    )
    showcase = Model(
        id="showcase",
        title="Showcase",
        question="Does every service work?",
        solver="sample_models:show",
        stage_fields=(stage_field("base_stock"), Field("colour", "Colour", "text"),
                      Field("weights", "Weights", "list")),
        settings=(Field("pieces", "Pieces", "integer", default=3), Field("pause", "Pause", default=0),
                  Field("ask", "Ask another model", "flag", default=False)),
        outputs=(Output("total", "Total", unit="units"),),
        views=(
            LineChart(title="Line", x="x", y=("y",)),
            HeatMap(title="Heat", x="x", y="x", z="z", contours=3),
            BarChart(title="Broken", values=("missing",)),
            CustomView(title="Own", factory="sample_models:own_view"),
            HeatMap(title="Layers", x="x", y="x", z="cube", layers="x", categories=("a", "b"), points="points"),
            LineChart(title="Groups", table="points", x="x", y=("y",), group="name", points="points"),
            BarChart(title="Pairs", table="points", values=("x", "y"), stacked=False),
            Overlay(color="level", caption="level", link_width="size", link_boundary="size"),
        ),
        values_version=3,
        migrate="sample_models:migrate",
    )  # fmt: skip
    cover = Model(
        id="rule-of-thumb",
        title="Rule of thumb",
        question="What levels cover so many periods of demand?",
        solver="sample_models:recommend",
        stage_fields=tuple(map(stage_field, ("demand_mean", "policy", *LEVELS))),
        settings=(Field("periods_covered", "Periods covered", default=4),),
        outputs=(
            Output("value", "Safety stock value", unit="{currency}", today="value_now"),
            Output("value_now", "Safety stock value today", unit="{currency}"),
            Output("worth", "Change in value", unit="{currency}", table="advice"),
        ),
        views=(WorkList(table="advice", parameters=("policy", *LEVELS), change="worth", threshold=0.1),),
    )
    return [trouble, showcase, cover]


def recommend(network, settings, context):
    rows, value, value_now = [], 0, 0
    for stage in network.stages:
        safety, flow = settings["periods_covered"] * stage.mean_flow, stage.mean_flow
        row = {"name": stage.name, "item": stage["item"], "location": stage["location"]}
        for name, new in zip(("policy", *LEVELS), ("min-max", safety, safety + flow, safety + 3 * flow), strict=True):
            row |= {f"current_{name}": stage.stored.get(name), name: new}
        now = stage["safety_stock"] or 0
        value, value_now = value + safety * stage.unit_value, value_now + now * stage.unit_value
        rows.append(row | {"worth": (safety - now) * stage.unit_value})
    advice = Table.of_rows(rows, stage_ids=[stage.id for stage in network.stages])
    return Result(metrics={"value": value, "value_now": value_now}, tables={"advice": advice})


@hookimpl
def scstudio_policies():
    level = Field("level", "Level", required=True)
    mood = Field("mood", "Mood", "choice", choices=("calm", "raise", "nan"), default="calm")
    return [
        Policy(id="every-other", title="Every other", rule="sample_models:every_other", stage_fields=(level, mood)),
        Policy(id="wordy", title="Wordy", rule="sample_models:wordy", stage_fields=(level, mood)),
    ]


def every_other(state, parameters):
    if parameters.mood == 1:
        raise ValueError("as asked")
    state.memory[0] = 1 - state.memory[0]
    return float("nan") if parameters.mood == 2 else (parameters.level - state.position) * state.memory[0]


def wordy(state, parameters):
    os.getpid()  # numba cannot compile this
    return every_other(state, parameters)


def misbehave(network, settings, context):
    trouble = "crash" if settings["number"] == settings["crash_at"] else settings["trouble"]
    time.sleep(settings["pause"])
    if trouble == "raise":
        raise ZeroDivisionError("as asked")
    while trouble == "hang":
        context.progress(None, str(os.getpid()))
    if trouble == "exit":
        os._exit(7)
    if trouble == "crash":
        os.abort()
    if trouble == "print":
        print("chatter")
        os.write(1, b"more chatter")
    odd = {
        "nan": lambda: Result(metrics={"cost": float("nan")}),
        "rubbish": lambda: {"cost": 1},
        "foreign": lambda: Result(tables={"stages": network.stage_table(thing=network.stages)}),
        "bad-decision": lambda: Result(decisions=Decisions({network.stages[0].id: {"base_stock": -1}})),
    }
    return odd[trouble]() if trouble in odd else Result(metrics={"process": os.getpid()})


def piece(item):
    number, pause = item
    time.sleep(pause)
    return number * number, os.getpid()


def show(network, settings, context):
    context.interim(Result(metrics={"total": 0}))
    outcomes = list(context.map(piece, [(number, settings["pause"]) for number in range(settings["pieces"])]))
    metrics = {"total": float(network.stage_array("base_stock", blank=0).sum())}
    metrics |= {"draw": context.rng("a", 1).random(), "other_draw": context.rng("a", 2).random()}
    metrics["processes"] = len({process for _, process in outcomes})
    if settings["ask"]:
        free = Decisions({stage.id: {"fixed_service_time": None} for stage in network.stages})
        metrics["asked"] = context.run("safety-stock", {"holding_rate": 0.48}, free).metrics["safety_stock_cost"]
    x = [0, 1, 2, 3]
    series = {
        "x": x,
        "y": [1, 4, 2, 3],
        "z": [[a * b for a in x] for b in x],
        "squares": [each for each, _ in outcomes],
    }
    series["cube"] = [[[layer % 2] * 4] * 4 for layer in x]
    tables = {"stages": network.stage_table(level=range(len(network.stages)))}
    tables["links"] = network.link_table(size=range(len(network.links)))
    tables["points"] = Table({"name": ["p", "p", "q", "q"], "x": [0, 1, 1, 2], "y": [1, 2, 3, 1]})
    return Result(metrics=metrics, series=series, tables=tables)


def own_view(result):
    from PySide6.QtWidgets import QLabel

    return QLabel(f"total {result.metrics['total']:g}")


def migrate(scope, values, version):
    old, new = {1: ("hue", "tint"), 2: ("tint", "colour")}[version]
    return {new if name == old else name: value for name, value in values.items()}
