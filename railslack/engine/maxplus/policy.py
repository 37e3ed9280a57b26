"""Howard's policy iteration for the maximum cycle ratio, in whole numbers and therefore exact.

It follows Cochet-Terrasson et al. (1998), in the form with one ratio per component that Dasdan (2004) measured.
"""

from typing import NamedTuple

import numpy as np

from railslack.engine.compiled import kernel


class Arcs(NamedTuple):
    """Sorted by tail, and each within a strongly connected component."""

    first: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    weight: np.ndarray
    tokens: np.ndarray
    first_in: np.ndarray  # the arcs into node n are incoming[first_in[n]] up to incoming[first_in[n + 1]]
    incoming: np.ndarray


class Solution(NamedTuple):
    policy: np.ndarray  # by node: the arc that it follows
    value: np.ndarray  # by node; ends as its potential, times the critical cycle's tokens
    answers: np.ndarray  # by component: the weight, the tokens and a node of its critical cycle


@kernel
def group_arcs(key: np.ndarray, keep: np.ndarray, first: np.ndarray, arcs: np.ndarray) -> None:
    """Counting sort: the kept arcs with key k become arcs[first[k]] up to arcs[first[k + 1]]."""
    for node in range(len(first)):
        first[node] = 0
    for arc in range(len(key)):
        first[key[arc]] += keep[arc]
    for node in range(1, len(first)):
        first[node] += first[node - 1]
    for arc in range(len(key) - 1, -1, -1):
        if keep[arc]:
            first[key[arc]] -= 1
            arcs[first[key[arc]]] = arc


@kernel
def strong_components(first: np.ndarray, head: np.ndarray, component: np.ndarray, work: np.ndarray) -> int:
    """Tarjan's algorithm without recursion. Returns the number of components."""
    index, low, cursor, path, stack = work[0], work[1], work[2], work[3], work[4]
    for node in range(len(component)):
        index[node] = component[node] = -1
    seen = height = count = 0
    for root in range(len(component)):
        if index[root] >= 0:
            continue
        depth, path[0] = 0, root
        while depth >= 0:
            node = path[depth]
            if index[node] < 0:
                index[node] = low[node] = seen
                cursor[node], stack[height] = first[node], node
                seen += 1
                height += 1
            position, lowest, descends = cursor[node], low[node], False
            while position < first[node + 1] and not descends:
                onward = head[position]
                if index[onward] < 0:
                    depth += 1
                    path[depth], descends = onward, True
                else:
                    if component[onward] < 0:
                        lowest = min(lowest, low[onward])
                    position += 1
            cursor[node], low[node] = position, lowest
            if not descends:
                depth -= 1
                if lowest == index[node]:
                    while component[node] < 0:
                        height -= 1
                        component[stack[height]] = count
                    count += 1
    return count


@kernel
def _best_cycle(nodes: np.ndarray, arcs: Arcs, policy: np.ndarray, mark: np.ndarray, best: np.ndarray) -> None:
    """Put the policy's best cycle into `best` (weight, tokens, a node), unless that holds one as good."""
    head, weight, tokens = arcs.head, arcs.weight, arcs.tokens
    for node in nodes:
        mark[node] = -1
    for start in nodes:
        node = start
        while mark[node] < 0:
            mark[node] = start
            node = head[policy[node]]
        if mark[node] == start:
            total, count, here = weight[policy[node]], tokens[policy[node]], head[policy[node]]
            while here != node:
                total += weight[policy[here]]
                count += tokens[policy[here]]
                here = head[policy[here]]
            if best[2] < 0 or count <= 0 or total * best[1] > best[0] * count:
                best[0], best[1], best[2] = total, count, node
            if count <= 0:
                return


@kernel
def _evaluate(nodes: np.ndarray, arcs: Arcs, solution: Solution, best: np.ndarray, work: np.ndarray) -> int:
    """Value each node that the policy leads to the best cycle, and mark it 1. Returns how many are left."""
    head, weight, tokens, policy, value = arcs.head, arcs.weight, arcs.tokens, solution.policy, solution.value
    mark, path = work[0], work[1]
    total, count, root = best[0], best[1], best[2]
    for node in nodes:
        mark[node] = 0
    value[root], mark[root] = 0, 1
    left = 0
    for start in nodes:
        node, depth = start, 0
        while mark[node] == 0:
            mark[node], path[depth] = -1, node
            depth += 1
            node = head[policy[node]]
        if mark[node] < 0:
            left += depth
            continue
        for step in range(depth - 1, -1, -1):
            arc = policy[path[step]]
            value[path[step]] = value[head[arc]] + weight[arc] * count - total * tokens[arc]
            mark[path[step]] = 1
    return left


@kernel
def iterate_policies(
    first_node: np.ndarray, grouped: np.ndarray, arcs: Arcs, solution: Solution, work: np.ndarray
) -> None:
    """Solve each component, whose nodes are grouped[first_node[c]] up to grouped[first_node[c + 1]]."""
    first, tail, head, weight, tokens, first_in, incoming = arcs
    policy, value, answers = solution
    mark, queue = work[0], work[1]
    for component in range(len(answers)):
        nodes, best = grouped[first_node[component] : first_node[component + 1]], answers[component]
        for node in nodes:
            choice = first[node]
            for arc in range(first[node] + 1, first[node + 1]):
                if tokens[arc] < tokens[choice] or (tokens[arc] == tokens[choice] and weight[arc] > weight[choice]):
                    choice = arc
            policy[node] = choice
        best[2], improved = -1, True
        while improved:
            _best_cycle(nodes, arcs, policy, mark, best)
            total, count = best[0], best[1]
            if count <= 0:
                break
            left = _evaluate(nodes, arcs, solution, best, work)
            if left:  # they circle elsewhere, so lead them here by a search against the arcs
                length = 0
                for node in nodes:
                    if mark[node] == 1:
                        queue[length] = node
                        length += 1
                for position in range(len(nodes)):
                    if length == len(nodes):
                        break
                    node = queue[position]
                    for entry in range(first_in[node], first_in[node + 1]):
                        arc = incoming[entry]
                        if mark[tail[arc]] != 1:
                            value[tail[arc]] = value[node] + weight[arc] * count - total * tokens[arc]
                            mark[tail[arc]], policy[tail[arc]], queue[length] = 1, arc, tail[arc]
                            length += 1
            improved = False
            for position in range(len(nodes) - 1, -1, -1):
                node = nodes[position]
                highest, choice = value[node], -1
                for arc in range(np.intp(first[node]), np.intp(first[node + 1])):
                    candidate = value[head[arc]] + weight[arc] * count - total * tokens[arc]
                    if candidate > highest:
                        highest, choice = candidate, arc
                if choice >= 0:
                    value[node], policy[node], improved = highest, choice, True


@kernel
def prove(label: np.ndarray, arcs: Arcs, solution: Solution, first_arc: np.ndarray, cycles: np.ndarray) -> bool:
    """Write out each component's cycle. Returns whether it has the ratio claimed, and no arc breaks the potentials."""
    tail, head, weight, tokens = arcs.tail, arcs.head, arcs.weight, arcs.tokens
    policy, value, answers = solution
    holds = True
    for arc in range(len(tail)):
        total, count = answers[label[tail[arc]], 0], answers[label[tail[arc]], 1]
        holds &= value[tail[arc]] - value[head[arc]] >= weight[arc] * count - total * tokens[arc]
    length = first_arc[0] = 0
    for component in range(len(answers)):
        total, count, node = answers[component, 0], answers[component, 1], answers[component, 2]
        while length == first_arc[component] or node != answers[component, 2]:
            arc = cycles[length] = policy[node]
            total, count, node, length = total - weight[arc], count - tokens[arc], head[arc], length + 1
        first_arc[component + 1] = length
        holds &= total == 0 and count == 0
    return holds
