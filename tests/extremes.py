"""Feeds a model zero, tiny and huge values from its declared ranges."""

import math
import random
import threading
import time

import scstudio
from scstudio.core.fields.catalog import storage_key
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.problems import BadValueError
from scstudio.files.opening import read_input
from scstudio.host.registry import installed
from scstudio.runner.jobs import Job
from scstudio.runner.workers.process import Worker

SIZES = [0, 1e-300, 1e-15, 1e-6, 0.5, 1, 2, 1e3, 1e6, 1e9, 1e15, -1, -1e15]
# Where they are not what is being tried, these keep a run short.
BRIEF = {"periods": 300, "replications": 2, "time_limit": 1, "effort": 0.01}
SILENCE = 60
ACCEPTABLE = FINISHED, REFUSED, CUT_SHORT = "finished", "refused", "cut short"


class LongRunError(Exception):
    """It is long, but it reports progress, and so can be stopped."""


def extreme(field, rng):
    if field.type in ("choice", "flag"):
        return rng.choice(field.choices or (True, False))
    bounds = [each for each in (field.minimum, field.maximum, field.above, field.below) if each is not None]
    near = [each + nudge for each in bounds for nudge in (0, 1e-12, -1e-12)]
    for _ in range(50):
        one, other = (rng.choice(SIZES + near) for _ in range(2))
        shapes = {"list": [[one], [one, other, one]], "table": [[[one, other]], [[one, other], [other, one]]]}
        shapes["distribution"] = [
            "poisson",
            "gamma",
            "lognormal",
            f"uniform 0 {one:g}",
            f"table {one:g}:0.5 {other:g}:0.5",
        ]
        try:
            return field.validate(rng.choice(shapes.get(field.type, [one])))
        except BadValueError:
            continue
    return None


def case(model, seed):
    """A small example of the model's with a few values changed, and those changes."""
    rng, registry = random.Random(f"{model.id} {seed}"), installed()
    studies = [read_input(f"example:{each.name}", registry).study for each in model.examples]
    study = rng.choice([each for each in studies if len(each.stages) < 100])
    return with_extremes(study.under(rng.choice([None, *study.scenarios])), model, rng, whole=seed % 8 == 1)


def with_extremes(study, model, rng, whole=False):
    """The study, changed in place, and the changes."""
    for field in (field for field in model.settings if field.name in BRIEF):
        study.set_settings({storage_key(model.id, field): max(field.minimum or 0, BRIEF[field.name])})
    scopes = ("stage", "link", "setting") if study.links else ("stage", "setting")
    fields = [(scope, model.id, field) for scope in scopes for field in model.fields(scope)]
    fields += [("setting", "", field) for field in SHARED_FIELDS["setting"].values()]
    changes = []
    if whole:  # whole numbers are stored as integers, of which numpy would make integer arrays
        _make_whole(study, model)
    for scope, owner, field in rng.sample([each for each in fields if each[2].type != "text"], rng.randint(1, 3)):
        values = {storage_key(owner, field): extreme(field, rng)}
        ids = list(study.links if scope == "link" else study.stages)
        ids = rng.choice([ids, ids[-1:], [rng.choice(ids)]])
        if scope == "setting":
            study.set_settings(values)
        else:
            by_id = dict.fromkeys(ids, values)
            study.set_values(*((by_id, {}) if scope == "stage" else ({}, by_id)))
        changes.append((ids[:2] if scope != "setting" else "", values))
    return study, changes


def _make_whole(study, model):
    def whole(record, scope):
        plain = {storage_key(model.id, each) for each in model.fields(scope) if each.unit != "%" and not each.maximum}
        return {
            key: math.ceil(value) for key, value in record.values.items() if key in plain and isinstance(value, float)
        }

    stages = {key: {"holding_cost": 2} | whole(stage, "stage") for key, stage in study.stages.items()}
    study.set_values(stages, {key: whole(link, "link") for key, link in study.links.items()})


def outcomes(model_id, seeds, patience=2.0, must_finish=0, make_case=case):
    """What became of each case, by seed: FINISHED, REFUSED, CUT_SHORT, or else a description of the fault.

    A run is cut short after `patience` seconds. If fewer than `must_finish` finished, as on a busy machine, those that
    were cut short get longer, until enough have.
    """
    model, found = installed().model(model_id), {}
    with Worker() as worker:
        for seed in seeds:
            found[seed] = _outcome(worker, model, *make_case(model, seed), patience)
        for seed in seeds:
            if found[seed] == CUT_SHORT and list(found.values()).count(FINISHED) < must_finish:
                found[seed] = _outcome(worker, model, *make_case(model, seed), SILENCE / 2)
    return found


def _outcome(worker, model, study, changes, patience):
    """The worker refuses a result that is not finite, so any fault comes back as a `SolverError`."""
    watchdog, first_heard = threading.Timer(SILENCE, worker.stop), []

    def hear(event):
        first_heard.append(time.monotonic())
        if first_heard[-1] - first_heard[0] > patience:
            raise LongRunError

    watchdog.start()
    try:
        result = worker.run(Job(model.id, study), hear)
    except scstudio.InputError as error:
        return REFUSED if all(problem.mend for problem in error.problems) else f"{changes}: no hint for {error}"
    except scstudio.SolverError as error:
        return f"{changes}: {error} {error.details[-700:]}"
    except LongRunError:
        return CUT_SHORT
    finally:
        watchdog.cancel()
    return FINISHED if result.metrics else f"{changes}: the result has no figures"
