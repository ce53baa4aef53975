"""`scstudio models` and `scstudio examples`."""

from __future__ import annotations

import argparse
import textwrap
from collections.abc import Iterable

from scstudio.cli.text import aligned, print_notices
from scstudio.core.declarations.model import Model
from scstudio.core.fields.field import Field
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.fields.units import Units
from scstudio.core.results import Output
from scstudio.files.opening import EXAMPLE_PREFIX
from scstudio.host.registry import installed

_ANY_STUDY = Units(period="period", currency="money")


def list_models(arguments: argparse.Namespace) -> None:
    registry = installed()
    if arguments.model:
        print(_describe(registry.model(arguments.model)))
        return
    print(aligned([(model.id, model.title, model.question) for model in registry.models.values()]))
    print_notices(f"The plugin {each.name} failed to load. {each.failure}" for each in registry.broken)


def list_examples(arguments: argparse.Namespace) -> None:
    for name, (example, model) in installed().examples.items():
        print(f"{EXAMPLE_PREFIX}{name} {model.id}  {example.title}: {example.question}")


def _describe(model: Model) -> str:
    sections: dict[str, Iterable[str]] = {
        "Stage fields": map(_field_text, model.stage_fields),
        "Link fields": map(_field_text, model.link_fields),
        "Settings": map(_field_text, [*model.settings, *SHARED_FIELDS["setting"].values()]),
        "Metrics": [_output_text(output) for output in model.outputs if not output.table],
    }
    for policy in installed().policies.values() if model.policy_field else ():
        sections[f"Policy '{policy.id}'"] = [
            textwrap.fill(policy.help, 110, initial_indent="  ", subsequent_indent="  "),
            *map(_field_text, policy.stage_fields),
        ]
    for table in dict.fromkeys(output.table for output in model.outputs if output.table):
        sections[f"Table '{table}'"] = [_output_text(output) for output in model.outputs if output.table == table]
    parts = ["\n".join(filter(None, [f"{model.id}: {model.title}", model.question, model.citation]))]
    parts += [f"{title}\n{body}" for title, entries in sections.items() if (body := "\n".join(entries))]
    return "\n\n".join(parts)


def _field_text(field: Field) -> str:
    default = field.to_text(field.default) or field.blank
    facts = [" | ".join(field.choices) or field.type, field.range_text()]
    facts.append("required" if field.required else default and f"default: {default}")
    heading = _ANY_STUDY.heading(field.label, field.unit)
    return _entry(field.name, f"{heading}; {'; '.join(filter(None, facts))}.", field.help)


def _output_text(output: Output) -> str:
    return _entry(output.name, _ANY_STUDY.heading(output.label, output.unit) + ".", output.help)


def _entry(name: str, summary: str, help_text: str) -> str:
    return textwrap.fill(f"{summary} {help_text}", 110, initial_indent=f"  {name:<24} ", subsequent_indent=" " * 27)
