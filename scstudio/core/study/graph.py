"""The shape of a study's network: echelons, loops and reach."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from scstudio.core.problems import Problem, quote
from scstudio.core.study.records import StudyData

_MOST_NAMES_IN_A_LOOP = 20


def depths(study: StudyData) -> dict[str, int]:
    """Each stage's longest distance, in links, from a source. Stages on or after a loop are left out."""
    customers = _neighbours(study, downstream=True)
    waiting = dict.fromkeys(study.stages, 0)
    for link in study.links.values():
        waiting[link.target] += 1
    depth: dict[str, int] = {}
    ready = [stage_id for stage_id, suppliers in waiting.items() if not suppliers]
    level = 0
    while ready:
        depth.update(dict.fromkeys(ready, level))
        following = []
        for stage_id in ready:
            for customer in customers.get(stage_id, ()):
                waiting[customer] -= 1
                if not waiting[customer]:
                    following.append(customer)
        ready, level = following, level + 1
    return depth


def reachable(study: StudyData, start: Iterable[str], *, downstream: bool) -> set[str]:
    """`start`, and every stage downstream (or upstream) of it."""
    neighbours = _neighbours(study, downstream=downstream)
    found = set(start)
    stack = list(found)
    while stack:
        fresh = set(neighbours[stack.pop()]) - found
        found |= fresh
        stack.extend(fresh)
    return found


def link_refusal(study: StudyData, source_id: str, target_id: str) -> str:
    """Why such a link cannot be added, or nothing if it can."""
    source, target = quote(study.stages[source_id].name), quote(study.stages[target_id].name)
    if source_id == target_id:
        return f"{source} cannot supply itself."
    if source_id in reachable(study, [target_id], downstream=True):
        return f"That would make a loop: {target} already supplies {source}."
    return ""


def loop_problems(study: StudyData) -> list[Problem]:
    """One loop from each tangle of stages that supply each other."""
    ordered = depths(study)
    if len(ordered) == len(study.stages):
        return []
    import networkx  # slow to import, and needed only here

    graph = networkx.DiGraph()
    for link in study.links.values():
        if link.source not in ordered:
            graph.add_edge(link.source, link.target, id=link.id)
    problems = []
    for tangle in networkx.strongly_connected_components(graph):
        first = min(tangle, key=lambda stage_id: study.stages[stage_id].name)
        if len(tangle) == 1 and not graph.has_edge(first, first):
            continue
        loop = networkx.find_cycle(graph.subgraph(tangle), first)
        names = [quote(study.stages[source].name) for source, _ in loop]
        shown = names if len(names) <= _MOST_NAMES_IN_A_LOOP else [*names[:_MOST_NAMES_IN_A_LOOP], "…"]
        problems.append(
            Problem(
                f"Goods flow in a loop: {' → '.join([*shown, names[0]])}.",
                "Remove or reverse one of these links.",
                "Links",
                link_id=graph.edges[loop[-1]]["id"],
            )
        )
    return sorted(problems, key=str)


def _neighbours(study: StudyData, *, downstream: bool) -> dict[str, list[str]]:
    neighbours = defaultdict(list)
    for link in study.links.values():
        near, far = (link.source, link.target) if downstream else (link.target, link.source)
        neighbours[near].append(far)
    return neighbours
