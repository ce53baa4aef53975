"""Lists what a program may rely on. `python -m tests.public_names` adds what is new to public_names.txt."""

import argparse
import dataclasses
import inspect
from pathlib import Path

import scstudio
import scstudio.testing
from scstudio import api
from scstudio.cli.main import build_parser
from scstudio.core.fields.catalog import former_keys
from scstudio.core.fields.field import SCOPES
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.host import hooks
from scstudio.host.registry import installed
from scstudio.runner.experiments.scripted import How

LIST = Path(__file__).with_suffix(".txt")


def _arguments(name, function):
    """Each by itself, so that one can be added. A positional one is listed with its place."""
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name not in ("self", "cls"):
            yield f"{name}({each.name}{'=' if each.kind == each.KEYWORD_ONLY else f' at {place}'})"


def _members(name, value):
    yield name
    if inspect.isfunction(value):
        yield from _arguments(name, value)
    elif inspect.isclass(value) and value.__module__.startswith("scstudio"):
        if dataclasses.is_dataclass(value) or value in (api.Table, api.InputError, scstudio.Study):
            yield from _arguments(name, value)
        for owner in (each for each in value.__mro__ if each.__module__.startswith("scstudio")):
            for key, member in vars(owner).items():
                if not key.startswith("_") and key not in getattr(value, "__dataclass_fields__", ()):
                    yield from _members(f"{name}.{key}", getattr(member, "__func__", member))


def _flags(name, parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, inner in action.choices.items():
                yield f"{name} {word}"
                yield from _flags(f"{name} {word}", inner)
        else:
            yield from (f"{name} {flag}" for flag in action.option_strings or [action.metavar] if flag[1:2] != "h")


def _declarations():
    for scope in SCOPES:
        yield from (f"{scope} {name}" for name in SHARED_FIELDS[scope])
    for plugin in (each for each in installed().plugins if each.built_in):
        yield from (f"{kind} {key}" for kind, key in plugin.provides)
        for owner in (each for each in plugin.declarations if hasattr(each, "fields")):
            for scope in SCOPES:
                yield from (f"{scope} {owner.id}.{each.name}" for each in owner.fields(scope) if not each.shared)
            yield from (f"stage {key}" for key in former_keys(owner) if installed().catalog.keys_for("stage", key))
        for model in plugin.models:
            yield from (f"example:{each.name}" for each in model.examples)
            yield from (f"output {model.id} {each.table or '-'} {each.name}" for each in model.outputs)


def names():
    found = [
        *_flags("scstudio", build_parser()[0]),
        *_declarations(),
        *(f"keyword {each}" for each in How.__annotations__),
    ]
    found += [f"json {key}" for key in api.Result().to_json()] + [
        f"hook {each}" for each in vars(hooks) if "scstudio_" in each
    ]
    for module, public in (
        (scstudio, scstudio.__all__),
        (api, [*api.__all__, *api.NUMERIC]),
        (scstudio.testing, scstudio.testing.__all__),
    ):
        for name in public:
            if module is not scstudio or name not in api.__all__:
                found += _members(f"{module.__name__}.{name}", getattr(module, name))
    return set(found)


def listed():
    return set(LIST.read_text(encoding="utf-8").splitlines()) if LIST.exists() else set()


if __name__ == "__main__":
    LIST.write_text("".join(f"{name}\n" for name in sorted(names() | listed())), encoding="utf-8")
