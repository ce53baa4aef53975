"""The shape of a study file. Field values are not judged here: a study with a wrong value opens, to be mended."""

from __future__ import annotations

from typing import Annotated, Any, Literal, NotRequired

from pydantic import (
    ConfigDict,
    Field,
    JsonValue,
    StrictBool,
    StrictFloat,
    StrictInt,
    StrictStr,
    TypeAdapter,
    ValidationError,
    with_config,
)
from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

from scstudio.core.problems import Problem, quote

# Plain values are tried first, since JsonValue calls back into Python for each one.
_Value = Annotated[StrictStr | StrictFloat | JsonValue, Field(union_mode="left_to_right")]
_Values = dict[StrictStr, _Value]
_Coordinate = Annotated[float, Field(strict=True, ge=-1e9, le=1e9)]
_Number = Annotated[float, Field(strict=True)]
_Size = Annotated[float, Field(strict=True, ge=0, le=1e15)]
_no_other_keys = with_config(ConfigDict(extra="forbid"))


@_no_other_keys
class _Stage(TypedDict):
    id: StrictStr
    name: StrictStr
    position: NotRequired[tuple[_Coordinate, _Coordinate]]
    values: NotRequired[_Values]


@_no_other_keys
class _Link(TypedDict):
    id: StrictStr
    source: StrictStr
    target: StrictStr
    values: NotRequired[_Values]


@_no_other_keys
class _Scenario(TypedDict):
    name: StrictStr
    settings: NotRequired[_Values]
    stages: NotRequired[dict[StrictStr, _Values]]
    links: NotRequired[dict[StrictStr, _Values]]
    stages_off: NotRequired[list[StrictStr]]
    links_off: NotRequired[list[StrictStr]]


@_no_other_keys
class _Group(TypedDict):
    id: StrictStr
    name: StrictStr
    members: Annotated[list[StrictStr], Field(min_length=1)]
    collapsed: NotRequired[StrictBool]


@_no_other_keys
class _Note(TypedDict):
    id: StrictStr
    text: StrictStr
    position: tuple[_Coordinate, _Coordinate]


@_no_other_keys
class _Source(TypedDict):
    format: StrictStr
    location: StrictStr
    options: dict[StrictStr, StrictStr]
    columns: dict[StrictStr, StrictStr]


@_no_other_keys
class _Review(TypedDict):
    stage: StrictStr
    verdict: Literal["accepted", "rejected"]
    recommended: dict[StrictStr, _Number | StrictStr | StrictBool | None]
    overrides: NotRequired[dict[StrictStr, _Number | StrictStr | StrictBool]]


@_no_other_keys
class _Threshold(TypedDict):
    share: _Size
    amount: _Size


@_no_other_keys
class _ColumnFormat(TypedDict):
    header: StrictStr
    days: NotRequired[_Size]
    decimals: NotRequired[Annotated[StrictInt, Field(ge=0, le=15)]]
    percent: NotRequired[StrictBool]


@_no_other_keys
class _Conventions(TypedDict):
    columns: dict[StrictStr, _ColumnFormat]
    codes: NotRequired[dict[StrictStr, dict[StrictStr, StrictStr]]]
    units: NotRequired[dict[StrictStr, StrictStr]]
    sheet: NotRequired[StrictStr]
    delimiter: NotRequired[Annotated[StrictStr, Field(max_length=1)]]
    encoding: NotRequired[StrictStr]
    decimal: NotRequired[Literal[".", ","]]


@_no_other_keys
class _Study(TypedDict):
    format: StrictStr
    version: StrictInt
    title: NotRequired[StrictStr]
    description: NotRequired[StrictStr]
    model: NotRequired[StrictStr]
    source: NotRequired[_Source]
    value_versions: NotRequired[dict[StrictStr, Annotated[StrictInt, Field(ge=1)]]]
    settings: NotRequired[_Values]
    stages: list[_Stage]
    links: list[_Link]
    groups: NotRequired[list[_Group]]
    card_positions: NotRequired[dict[StrictStr, dict[StrictStr, tuple[_Coordinate, _Coordinate]]]]
    notes: NotRequired[list[_Note]]
    scenarios: NotRequired[list[_Scenario]]
    reviews: NotRequired[list[_Review]]
    threshold: NotRequired[_Threshold]
    conventions: NotRequired[_Conventions]


_STUDY = TypeAdapter(_Study)


def shape_problems(document: Any, file_name: str, mend: str) -> list[Problem]:
    try:
        _STUDY.validate_python(document)
    except ValidationError as error:
        return [
            Problem(f"{each['msg']}.", mend, ", ".join([file_name, *map(_step, each["loc"][:5])]))
            for each in error.errors(include_input=False)
        ]
    return []


def _step(part: int | str) -> str:
    return f"entry {part + 1}" if isinstance(part, int) else quote(part)
