"""Keeps targets that were set by class with their classes, when an update moves a stage or adds one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection

from scstudio.core.fields.labels import label_fields
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.problems import name_some
from scstudio.core.study.records import StudyData

_TARGETS = ("fill_rate_target", "service_level")
# Fewer stages could share a target by chance.
_FEWEST_IN_A_CLASS = 3


def follow_classes(before: StudyData, study: StudyData, stated: Collection[str]) -> list[str]:
    """Change `study`, and say so. The targets that the data has `stated` are left alone."""
    keys, notices = set[str]().union(*(stage.values for stage in before.stages.values())), []
    labels = label_fields(keys)
    for target in (each for each in _TARGETS if each in keys and each not in stated):
        rules = {label: rule for label in labels if (rule := _rule(before, label, target))}
        if not rules:
            continue
        label = min(rules, key=lambda each: len(rules[each]))
        rule, changes = rules[label], {}
        for key, stage in study.stages.items():
            old, now = before.stages.get(key), stage.values.get(label)
            had_its_own = old is not None and old.values.get(label) not in rule and target in old.values
            if now in rule and not had_its_own and stage.values.get(target) != rule[now]:
                changes[key] = {target: rule[now]}
        if changes:
            study.set_values(changes, {})
            notices.append(
                f"The {SHARED_FIELDS['stage'][target].label_in_a_sentence} goes by {labels[label].label}, so it has "
                f"followed the new class of {name_some([study.stages[key].name for key in changes])}."
            )
    return notices


def _rule(study: StudyData, label: str, target: str) -> dict[str, float | None]:
    """Each class's target, if the classes' targets differ and no stage departs from its class."""
    pairs = Counter(
        (stage.values[label], stage.values.get(target)) for stage in study.stages.values() if label in stage.values
    )
    if len(pairs) > len({name for name, _ in pairs}):
        return {}
    rule = {name: value for (name, value), count in pairs.items() if count >= _FEWEST_IN_A_CLASS}
    return rule if len(set(rule.values())) > 1 else {}
