import csv
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

import railslack as rs
from tests.support import outside


def random_graph(seed, nodes, arcs):
    """Arcs that lead to a lower node carry a token, so there is no deadlock. Some carry -1 and get it back."""
    rng = np.random.default_rng(seed)
    source, target = rng.integers(nodes, size=(2, arcs))
    shift = rng.integers(2, size=nodes) * (seed % 2)
    tokens = rng.integers(3, size=arcs) + (target <= source) + shift[source] - shift[target]
    return source, target, rng.integers(-200, 1000, size=arcs) / 10, tokens


@pytest.mark.parametrize("seed", range(60))
def test_each_component_agrees_with_cycle_enumeration(seed):
    source, target, weight, tokens = random_graph(seed, 7, 4 + seed % 11)
    graph = nx.DiGraph(
        [edge for arc in range(len(source)) for edge in ((source[arc], -1 - arc), (-1 - arc, target[arc]))]
    )
    expected = []
    for component in nx.strongly_connected_components(graph):
        cycles = [[-1 - node for node in cycle if node < 0] for cycle in nx.simple_cycles(graph.subgraph(component))]
        if cycles:
            expected.append(max(Fraction(round(weight[c].sum() * 10), 10 * int(tokens[c].sum())) for c in cycles))

    result = rs.max_cycle_ratio(source, target, weight, tokens)

    assert [cycle.ratio for cycle in result.cycles] == sorted(expected, reverse=True)
    for cycle in result.cycles:
        assert target[cycle.arcs].tolist() == np.roll(source[cycle.arcs], -1).tolist()


@pytest.mark.parametrize("seed", range(12))
def test_agrees_with_a_linear_program_and_its_potentials_prove_it(seed):
    source, target, weight, tokens = random_graph(seed, 80, 260)
    rows = np.eye(80)[source] - np.eye(80)[target]

    result = rs.max_cycle_ratio(source, target, weight, tokens)

    program = linprog([*[0] * 80, 1], A_ub=np.column_stack([rows, -tokens]), b_ub=-weight, bounds=(None, None))
    assert float(result.ratio) == pytest.approx(program.fun)
    own = (result.component[source] == 0) & (result.component[target] == 0)
    assert np.all(
        (result.potential[target] - result.potential[source] - weight + float(result.ratio) * tokens)[own] > -1e-6
    )


def test_decimal_weights_are_summed_exactly():
    assert rs.max_cycle_ratio([0, 1], [1, 0], [0.1, 0.2], [0, 1]).ratio == Fraction(3, 10)


@pytest.mark.parametrize("tokens", [[0, 0, 1], [1, -1, 1]])
def test_a_cycle_without_a_token_is_refused_by_name(tokens):
    with pytest.raises(ValueError, match="without a token") as caught:
        rs.max_cycle_ratio([0, 1, 1], [1, 0, 1], [0, 0, 5], tokens)
    assert sorted(caught.value.arcs) == [0, 1]


def test_no_cycle_has_no_ratio():
    assert rs.max_cycle_ratio([0], [1], [5], [1]).ratio is None
    assert rs.max_cycle_ratio([], [], [], []).ratio is None


def test_the_published_answers_hold():
    folder = outside("cycle-ratio")
    answers = list(csv.DictReader((folder / "answers.csv").read_text().splitlines()))

    assert len(answers) == 33
    for answer in answers:
        rows = [line.split()[1:] for line in (folder / answer["file"]).read_text().splitlines() if line[:1] == "a"]
        ratio = rs.max_cycle_ratio(*np.array(rows, dtype=int).T).ratio
        assert float(ratio) == pytest.approx(float(answer["published_maximum"]), abs=0.01), answer["file"]
