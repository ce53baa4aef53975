"""The compiled loops: sequential tree-reweighted message passing (TRW-S, Kolmogorov 2006), and reductions.

A variable's *belief* is its unary cost plus the messages on its edges. Messages only move cost between terms, so the
beliefs' minima, summed over a pass, are a lower bound whatever the messages were before it.

Functions that call each other stay in this one file, because numba's cache notices changes file by file.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

from scstudio.api import Floats, Ints
from scstudio_safety_stock.graph import LINK, Curves, Flags, Graph, Momentum

_compiled = njit(cache=True, nogil=True)
_Function = TypeVar("_Function", bound=Callable[..., Any])
_INNER_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# Below this many labels, trying every pair is quicker than the envelope.
_FEW_LABELS = 6


def _inner(function: _Function) -> _Function:
    """For a step that only compiled code calls, and that makes no array. Its slices then need no reference counts."""
    return cast(_Function, njit(**_INNER_OPTIONS)(function))


@_compiled
def inbound_times(service: Ints, sources: Ints, targets: Ints, transit: Ints) -> Ints:
    inbound = np.zeros(len(service), np.int64)
    for link in range(len(sources)):
        inbound[targets[link]] = max(inbound[targets[link]], service[sources[link]] + transit[link])
    return inbound


@_compiled
def longest_service_times(
    lead_time: Ints, floor: Ints, ceiling: Ints, sources: Ints, targets: Ints, transit: Ints
) -> Ints:
    service = np.zeros(len(lead_time), np.int64)
    link = 0
    for stage in range(len(lead_time)):
        inbound = 0
        while link < len(sources) and targets[link] == stage:
            inbound = max(inbound, service[sources[link]] + transit[link])
            link += 1
        service[stage] = max(floor[stage], min(ceiling[stage], inbound + lead_time[stage]))
    return service


@_compiled
def sweep(
    graph: Graph, curves: Curves, rounds: int, momentum: Momentum, choice: Ints, label_bound: Floats
) -> tuple[float, float]:
    """Pass messages down and back up `rounds` times; return the best lower bound and the cost of a feasible plan.

    `choice` gets that plan's label indexes, and `label_bound` a bound on any plan that uses each label.
    """
    widest = 1
    for variable in range(len(graph.origin)):
        widest = max(widest, graph.label_start[variable + 1] - graph.label_start[variable])
    reals, wholes = np.empty((3, widest)), np.empty((4, widest), np.int64)
    best = bound = -np.inf
    for step in range(2 * rounds):
        down = step % 2 == 0
        if down:
            _extrapolate(graph, momentum)
        # Labels' bounds hold only on a pass that follows another directly, and only the last pass's are kept.
        wanted = label_bound[: len(label_bound) * (step == 2 * rounds - 1)]
        bound = _pass(graph, curves, down, bound, wanted, reals, wholes)
        if not down:
            momentum.streak[0] = momentum.streak[0] + 1 if bound >= momentum.bound[0] else 0
            momentum.bound[0] = bound
            best = max(best, bound)
    return best, _decode(graph, curves, choice, reals[0])


@_inner
def _extrapolate(graph: Graph, momentum: Momentum) -> None:
    """Carry the messages on the way they were moving (Nesterov's weights, restarted whenever the bound falls).

    Plain TRW-S crawls where a part has many customers. On real chains this needs a fifth of the sweeps.
    """
    streak = momentum.streak[0]
    push = max(0.0, (streak - 1) / (streak + 2))
    for edge in range(len(graph.tail)):
        slot = graph.message_start[edge]
        size = graph.label_start[graph.tail[edge] + 1] - graph.label_start[graph.tail[edge]]
        message, previous = graph.message[slot : slot + size], momentum.previous[slot : slot + size]
        offset = message[0]  # a constant means nothing, and would grow until it cost precision
        for k in range(size):
            current = message[k] - offset
            message[k] = current + push * (current - previous[k])
            previous[k] = current


@_inner
def _pass(
    graph: Graph, curves: Curves, down: bool, earlier_bound: float, label_bound: Floats, reals: Floats, wholes: Ints
) -> float:
    label_start, label, top, unary = graph.label_start, graph.label, graph.top, graph.unary
    in_start, in_edge, out_start = graph.in_start, graph.in_edge, graph.out_start
    message_start, message = graph.message_start, graph.message
    belief, offer = reals[0], reals[1]
    count = len(graph.origin)
    bound = 0.0
    for step in range(count):
        variable = step if down else count - 1 - step
        first = label_start[variable]
        size = label_start[variable + 1] - first
        ins, outs = in_start[variable + 1] - in_start[variable], out_start[variable + 1] - out_start[variable]
        # Loops over slices need no test for a negative index, and so are vectorised.
        settled, own = unary[first : first + size], (label if down else top)[first : first + size]
        for k in range(size):
            belief[k] = settled[k]
        for index in range(ins + outs):
            edge = in_edge[in_start[variable] + index] if index < ins else out_start[variable] + index - ins
            incoming = message[message_start[edge] : message_start[edge] + size]
            for k in range(size):
                belief[k] += incoming[k]
        least = np.inf
        for k in range(size):
            least = min(least, belief[k])
        bound += least
        if len(label_bound):
            for k in range(size):
                label_bound[first + k] = earlier_bound + belief[k] - least
        share = 1.0 / max(ins, outs, 1)
        for k in range(size):
            belief[k] = share * (belief[k] - least)

        for index in range(outs if down else ins):
            edge = out_start[variable] + index if down else in_edge[in_start[variable] + index]
            other = graph.head[edge] if down else graph.tail[edge]
            theirs = (top if down else label)[label_start[other] : label_start[other + 1]]
            sent, delay = message[message_start[edge] : message_start[edge + 1]], graph.delay[edge]
            for k in range(size):
                offer[k] = belief[k] - sent[k]
            if graph.stage[edge] != LINK:
                _stage_message(curves, graph.stage[edge], delay, down, own, theirs, sent, reals, wholes)
            elif down:
                _link_message_down(delay, own, theirs, offer, sent)
            else:
                _link_message_up(delay, own, theirs, offer, sent)
    return bound


@_inner
def _link_message_down(delay: int, own: Ints, theirs: Ints, offer: Floats, sent: Floats) -> None:
    """The best of the supplier's times that arrives by each inbound time: a running minimum."""
    best, k, one = np.inf, np.uint64(0), np.uint64(1)  # unsigned, again to spare the test for a negative index
    for j in range(len(theirs)):
        while k < np.uint64(len(own)) and own[k] + delay <= theirs[j]:
            best = min(best, offer[k])
            k += one
        sent[j] = best


@_inner
def _link_message_up(delay: int, own: Ints, theirs: Ints, offer: Floats, sent: Floats) -> None:
    """The best of the inbound times that each of the supplier's times arrives by."""
    best, left, one = np.inf, np.uint64(len(own)), np.uint64(1)
    for j in range(len(theirs) - 1, -1, -1):
        while left and theirs[np.uint64(j)] + delay <= own[left - one]:
            left -= one
            best = min(best, offer[left])
        sent[np.uint64(j)] = best


@_inner
def _stage_message(
    curves: Curves,
    stage: int,
    delay: int,
    down: bool,
    own: Ints,
    theirs: Ints,
    sent: Floats,
    reals: Floats,
    wholes: Ints,
) -> None:
    """sent[j] = min over k of offer[k] + cost(τ), where the offers are in `reals[1]`.

    Both directions are put in one form: candidates at ascending `position`s, and queries at ascending `reach`es,
    with τ = max(0, reach − position). The cost never falls with τ, so only a candidate that offers less than all
    later ones can win. If the cost is also concave, an earlier candidate that once beats a later one beats it from
    then on, so the winners form a stack (Galil and Giancarlo 1989), and the message takes O(M log M), not O(M²).
    """
    table, base, weight = curves.table, curves.start[stage], curves.weight[stage]
    offer, value = reals[1], reals[2]
    position, reach, winner, until = wholes[0], wholes[1], wholes[2], wholes[3]
    size, queries = len(own), len(theirs)
    candidate = size
    for step in range(size):
        k = step if down else size - 1 - step
        if candidate == size or offer[k] < value[candidate]:
            candidate -= 1
            value[candidate] = offer[k]
            position[candidate] = -own[k] if down else own[k]
    for j in range(queries):
        reach[j] = delay - theirs[queries - 1 - j] if down else delay + theirs[j]

    first_candidate = candidate
    enveloped = curves.concave[stage] and min(size - candidate, queries) > _FEW_LABELS
    top = -1
    for j in range(queries):
        while top >= 0 and until[top] < j:
            top -= 1
        while candidate < size and position[candidate] <= reach[j]:
            ends = queries - 1
            while enveloped and top >= 0:
                rival = winner[top]
                lead = value[rival] - value[candidate]
                behind, ahead = base - position[candidate], base - position[rival]
                if weight * (table[behind + reach[j]] - table[ahead + reach[j]]) >= lead:
                    ends = -1
                    break
                if weight * (table[behind + reach[until[top]]] - table[ahead + reach[until[top]]]) < lead:
                    top -= 1
                    continue
                ends, loses = j, until[top]
                while loses - ends > 1:
                    middle = (ends + loses) >> 1
                    if weight * (table[behind + reach[middle]] - table[ahead + reach[middle]]) < lead:
                        ends = middle
                    else:
                        loses = middle
                break
            if enveloped and ends >= 0:
                top += 1
                winner[top], until[top] = candidate, ends
            candidate += 1
        best = value[candidate] + weight * table[base] if candidate < size else np.inf
        if not enveloped:
            for k in range(first_candidate, candidate):
                best = min(best, value[k] + weight * table[base + reach[j] - position[k]])
        elif top >= 0:
            best = min(best, value[winner[top]] + weight * table[base + reach[j] - position[winner[top]]])
        sent[queries - 1 - j if down else j] = best


@_inner
def _stage_cost(curves: Curves, stage: int, net_time: int) -> float:
    return float(curves.weight[stage] * curves.table[curves.start[stage] + max(0, net_time)])


@_inner
def _decode(graph: Graph, curves: Curves, choice: Ints, score: Floats) -> float:
    """From source to customer, take each variable's best label given those before it and the messages from after."""
    label, top, message = graph.label, graph.top, graph.message
    total = 0.0
    for variable in range(len(graph.origin)):
        first = graph.label_start[variable]
        size = graph.label_start[variable + 1] - first
        earliest = 0
        for k in range(size):
            score[k] = graph.unary[first + k]
        for index in range(graph.in_start[variable], graph.in_start[variable + 1]):
            edge = graph.in_edge[index]
            ready, stage = label[choice[graph.tail[edge]]] + graph.delay[edge], graph.stage[edge]
            if stage == LINK:
                earliest = max(earliest, ready)
            else:
                table, weight = curves.table[curves.start[stage] :], curves.weight[stage]
                for k in range(size):
                    score[k] += weight * table[max(0, ready - top[first + k])]
        best, chosen = np.inf, size - 1
        for k in range(size):
            if top[first + k] >= earliest:
                outlook = score[k]
                for edge in range(graph.out_start[variable], graph.out_start[variable + 1]):
                    outlook += message[graph.message_start[edge] + k]
                if outlook < best:
                    best, chosen = outlook, k
        choice[variable] = first + chosen
        total += score[chosen]
    return total


@_compiled
def reduce_labels(graph: Graph, curves: Curves, keep_label: Flags, keep_edge: Flags, unary: Floats, part: Ints) -> bool:
    """Follow up the removal of labels, and return whether any plan is left.

    Drops labels that no link allows any more, and edges that no longer couple their ends; a stage's edge leaves its
    cost in `unary`. `part` then names the connected part that each variable is in.
    """
    label = graph.label
    low, high = graph.label_start[:-1].copy(), graph.label_start[1:] - 1
    for variable in range(len(low)):
        while low[variable] <= high[variable] and not keep_label[low[variable]]:
            low[variable] += 1
        while low[variable] <= high[variable] and not keep_label[high[variable]]:
            high[variable] -= 1
        if low[variable] > high[variable]:
            return False
        part[variable] = variable
    # A link runs from an S to an SI, so no variable is both a link's tail and a link's head: one round is enough.
    for edge in range(len(graph.tail)):
        if graph.stage[edge] == LINK:
            tail, head, delay = graph.tail[edge], graph.head[edge], graph.delay[edge]
            if label[low[tail]] + delay > label[high[head]]:
                return False
            while not keep_label[low[head]] or label[low[head]] < label[low[tail]] + delay:
                keep_label[low[head]] = False
                low[head] += 1
            while not keep_label[high[tail]] or label[high[tail]] + delay > label[high[head]]:
                keep_label[high[tail]] = False
                high[tail] -= 1
    for edge in range(len(graph.tail)):
        tail, head, delay, stage = graph.tail[edge], graph.head[edge], graph.delay[edge], graph.stage[edge]
        if stage == LINK:
            keep_edge[edge] = label[high[tail]] + delay > label[low[head]]
        elif low[tail] == high[tail]:
            keep_edge[edge] = False
            for k in range(low[head], high[head] + 1):
                unary[k] += _stage_cost(curves, stage, label[low[tail]] + delay - label[k])
        elif low[head] == high[head]:
            keep_edge[edge] = False
            for k in range(low[tail], high[tail] + 1):
                unary[k] += _stage_cost(curves, stage, label[k] + delay - label[low[head]])
        else:
            keep_edge[edge] = curves.weight[stage] > 0
        if keep_edge[edge]:
            part[_root(part, head)] = _root(part, tail)
    for variable in range(len(low)):
        part[variable] = _root(part, variable)
    return True


@_compiled
def connected_parts(count: int, sources: Ints, targets: Ints) -> Ints:
    """For each stage, one stage of its connected part, which is the same for them all."""
    part = np.arange(count)
    for link in range(len(sources)):
        part[_root(part, targets[link])] = _root(part, sources[link])
    for stage in range(count):
        part[stage] = _root(part, stage)
    return part


@_inner
def _root(parent: Ints, variable: int) -> int:
    while parent[variable] != variable:
        parent[variable] = parent[parent[variable]]
        variable = parent[variable]
    return variable
