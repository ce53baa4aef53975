"""Networks saved by the stockpyl library, as JSON. Its costs are per period, so a "year" here is one period."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.problems import InputError, Problem, did_you_mean, name_some, quote
from scstudio.core.study.records import StudyData
from scstudio.files.limits import read_limited
from scstudio.files.safe_json import parse_json
from scstudio.files.sources.stockpyl.building import build_study
from scstudio.files.sources.stockpyl.items import Entries, read_items, unprefixed
from scstudio.files.sources.stockpyl.notices import Notices, note_differences


def read(path: Path, context: ImportContext) -> StudyData:
    document = parse_json(read_limited(path), path.name, "Save it again from stockpyl.")
    notices = Notices()
    try:
        instance = _chosen_instance(document, path, context)
        network, place = unprefixed(instance["data"]), f"{path.name}, {quote(instance['name'])}"
        items = read_items(network, place)
        study = build_study(items, context.catalog, notices)
        note_differences(network, items, notices)
    except (KeyError, TypeError, AttributeError, ValueError, IndexError, ArithmeticError) as error:
        message = f"It is not a stockpyl network ({type(error).__name__}: {quote(error)})."
        raise InputError(Problem(message, "Choose a file that stockpyl's save_instance wrote.", path.name)) from error
    study.title, study.description = str(instance["name"]), str(instance.get("description") or "")
    context.notices += notices.sentences()
    return study


def _chosen_instance(document: Any, path: Path, context: ImportContext) -> Entries:
    if "instances" not in document:
        return {"name": path.stem, "data": document}
    networks: dict[str, Entries] = {
        each["name"]: each for each in document["instances"] if "nodes" in unprefixed(each["data"])
    }
    names = context.choices["instance"] = list(networks)
    asked = context.options.get("instance") or (names[0] if len(names) == 1 else "")
    if asked not in networks:
        message = f"There is no network called {quote(asked)}." if asked else f"The file holds {len(names)} networks."
        mend = (
            f"{did_you_mean(asked, names)}Choose one with the option 'instance' (--with instance=NAME): "
            f"{name_some(names, 30)}."
        )
        raise InputError(Problem(message, mend, path.name))
    return networks[asked]
