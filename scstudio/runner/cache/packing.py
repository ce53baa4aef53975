"""A result and its inputs as bytes: JSON, and arrays in numpy's own format. Reading them runs no code."""

from __future__ import annotations

import dataclasses
import io
import json
from array import array
from base64 import b64decode, b64encode
from typing import Any, get_args

from scstudio.core.fields.units import Units
from scstudio.core.results import Decisions, Output, Result, Table
from scstudio.core.study.records import LinkRecord, StageRecord, StudyData
from scstudio.core.views import View

_VIEWS = {kind.__name__: kind for kind in get_args(View)}
_ARRAYS = ("series", "samples")


def pack_result(result: Result) -> bytes:
    plain = dict(vars(result)) | {
        "tables": {name: _packed_table(table) for name, table in result.tables.items()},
        "decisions": vars(result.decisions),
        "units": vars(result.units),
        "outputs": [vars(output) for output in result.outputs],
        "views": [(type(view).__name__, vars(view)) for view in result.views],
        **{part: list(getattr(result, part)) for part in _ARRAYS},
    }
    packed = io.BytesIO()
    packed.write(json.dumps(plain).encode() + b"\n")
    for series in (each for part in _ARRAYS for each in getattr(result, part).values()):
        import numpy as np

        np.save(packed, series, allow_pickle=False)
    return packed.getvalue()


def unpack_result(data: bytes) -> Result:
    packed = io.BytesIO(data)
    plain = json.loads(packed.readline())
    for part in _ARRAYS:
        plain[part] = {name: _next_array(packed) for name in plain[part]}
    return dataclasses.replace(
        Result(**plain),
        tables={name: _unpacked_table(table) for name, table in plain["tables"].items()},
        decisions=Decisions(**plain["decisions"]),
        units=Units(**plain["units"]),
        outputs=tuple(Output(**output) for output in plain["outputs"]),
        views=tuple(
            _VIEWS[kind](**{key: _tuples(each) for key, each in view.items()}) for kind, view in plain["views"]
        ),
    )


def pack_inputs(study: StudyData) -> bytes:
    """What a report needs of a study."""
    parts = study.title, study.description, study.settings, list(study.stages.values()), list(study.links.values())
    return json.dumps(parts).encode()


def unpack_inputs(data: bytes) -> StudyData:
    title, description, settings, stages, links = json.loads(data)
    return StudyData(
        title=title,
        description=description,
        settings=settings,
        stages={key: StageRecord(key, name, values, _tuples(place)) for key, name, values, place in stages},
        links={link[0]: LinkRecord(*link) for link in links},
    )


def _packed_table(table: Table) -> dict[str, Any]:
    """A column of floats goes as the text of its bytes, since printing each number is slow."""
    columns = {
        name: b64encode(array("d", values)).decode() if set(map(type, values)) == {float} else values
        for name, values in table.columns.items()
    }
    return vars(table) | {"columns": columns}


def _unpacked_table(packed: dict[str, Any]) -> Table:
    columns = {
        name: array("d", b64decode(values)) if isinstance(values, str) else values
        for name, values in packed["columns"].items()
    }
    return Table(columns, stage_ids=packed["stage_ids"], link_ids=packed["link_ids"])


def _next_array(packed: io.BytesIO) -> Any:
    import numpy as np

    return np.load(packed, allow_pickle=False)


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
