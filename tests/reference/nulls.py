"""Null models by their definitions: what each keeps, and its law by listing every pairing."""

from collections import Counter, defaultdict
from itertools import permutations, product

import networkx as nx
import numpy as np

import dcmrank as dr


def weighted_edges(graph):
    weights = np.ones(graph.n_edges) if graph.weights is None else graph.weights
    return sorted(zip(*(column.tolist() for column in (*graph.edges(), weights)), strict=True))


def undirected(edges, n_nodes):
    """From (u, v) or (u, v, weight), each edge once."""
    graph = nx.MultiGraph()
    graph.add_nodes_from(range(n_nodes))
    for u, v, *weight in edges:
        graph.add_edge(u, v, **({"weight": weight[0]} if weight else {}))
    return dr.as_graph(graph)


def edge_type(null, edge):
    """For a null whose times and groups are arrays of few values, and with few weights."""
    source, target, weight = edge
    return (
        weight if null.weights else 0,
        0 if null.time is None else null.time[source],
        (0, 0) if null.groups is None else (null.groups[source], null.groups[target]),
    )


def split(edges, null):
    """The loops that stay, the mutual pairs, and the other edges."""
    fixed = [edge for edge in edges if null.loops and edge[0] == edge[1]]
    rest, pairs = [edge for edge in edges if edge not in fixed], []
    for edge in [edge for edge in rest if null.mutual and edge[0] < edge[1]]:
        if back := next((other for other in rest if other[:2] == edge[1::-1]), None):
            pairs.append((edge, back))
            rest.remove(edge)
            rest.remove(back)
    return fixed, pairs, rest


def _matchings(stubs):
    if not stubs:
        yield []
    for partner in range(1, len(stubs)):
        for others in _matchings(stubs[1:partner] + stubs[partner + 1 :]):
            yield [(stubs[0], stubs[partner]), *others]


def _linked(pairs):
    return [edge for (u, x), (v, y) in pairs for edge in ((u, v, x), (v, u, y))]


def law(graph, null, simple=False):
    """Each graph as its sorted weighted edges, and the number of pairings that give it."""
    fixed, pairs, rest = split(weighted_edges(graph), null)
    one_way, two_way, choices = defaultdict(list), defaultdict(list), []
    for edge in rest:
        one_way[edge_type(null, edge)].append(edge)
    for there, back in [*pairs, *(pair[::-1] for pair in pairs)]:
        two_way[edge_type(null, there), edge_type(null, back)].append((there[0], there[2]))
    for edges in one_way.values():
        choices.append(
            [
                [(moved[0], place[1], moved[2]) for moved, place in zip(order, edges, strict=True)]
                for order in permutations(edges)
            ]
        )
    for (out, back), stubs in two_way.items():
        if out == back:
            choices.append([_linked(matching) for matching in _matchings(stubs)])
        elif out < back:
            others = permutations(two_way[back, out])
            choices.append([_linked(zip(stubs, order, strict=True)) for order in others])
    graphs = ([edge for part in parts for edge in part] for parts in product(*choices))
    return Counter(
        tuple(sorted(edges + fixed))
        for edges in graphs
        if not simple or len({(u, v) for u, v, _ in edges if u != v}) == len(edges)
    )
