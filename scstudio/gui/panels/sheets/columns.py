"""Which fields the Stages and Links tables have columns for."""

from __future__ import annotations

from scstudio.core.fields.catalog import storage_key
from scstudio.core.fields.field import Field, Scope
from scstudio.core.fields.labels import label_fields
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.results import Output
from scstudio.gui.panels.sheets.writing import KEY_FIELDS
from scstudio.gui.state.document import Document

# Any other input is a rule or a rate. A group shows it where all its rows agree, and never adds it up.
_AMOUNTS = ("demand_mean", "on_hand", "on_order", "safety_stock", "base_stock")


def used_keys(document: Document, scope: Scope) -> frozenset[str]:
    if scope == "stage":
        return document.filter.inputs.keys
    return frozenset().union(*[link.values for link in document.shown.links.values()])


def sheet_fields(document: Document, scope: Scope, used: frozenset[str]) -> dict[str, Field]:
    """The chosen model's fields, its policies' in use, and any other shared or filled-in ones."""
    model, catalog, inputs = document.model, document.registry.catalog, document.filter.inputs
    declared = {storage_key(model.id, field): field for field in model.fields(scope)} if model else {}
    fields = KEY_FIELDS[scope] | ({"kind": SHARED_FIELDS[scope]["kind"]} if scope == "stage" else {})
    fields |= {key: field for key, field in declared.items() if not field.advanced}
    if scope == "stage" and model and model.policy_field:
        chosen = map(str, inputs.column(storage_key(model.id, model.policy_field)))
        one_of_each = dict(zip(chosen, inputs.ids, strict=True)).values()
        for policy in document.policies_of(one_of_each):
            fields |= {policy.key(each.name): each for each in policy.stage_fields}
    fields |= label_fields(used)
    shared = {key: catalog.fields(scope)[key] for key in SHARED_FIELDS[scope]}
    others = declared | shared | catalog.fields_among(scope, used)
    return fields | {key: field for key, field in others.items() if key not in fields}


def as_output(key: str, field: Field) -> Output:
    return Output(key, field.label, unit=field.unit, total="sum" if key in _AMOUNTS else "none")
