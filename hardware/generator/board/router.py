"""A small maze router for the logic and the supplies, so that a changed pin map needs no drawing.

It is an A* search on a grid, with moves in eight directions. Bends cost a little. Vias and the
underside cost much, since the underside may be the ground plane. Costs are integers, so the result
is the same on every machine.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, product

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..errors import DesignError
from ..geometry import Box, Stroke
from .layout import CLEARANCE_MM, LAYERS, VIA_MM, Copper, Layout

GRID_MM = 2.54 / 8

_MOVES = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1))
_STRAIGHT, _DIAGONAL, _BEND, _VIA, _UNDERSIDE_FACTOR = 10, 14, 25, 120, 2
_SLACK_MM = 0.03  # a track between two free cells can pass a little nearer than either

Cell = tuple[int, int, int]  # layer, column, row
State = tuple[Cell, int]  # with the move that led there, or -1


@dataclass(frozen=True)
class _Room:
    """Where one net may lay a track, (layer, column, row), and a via, (column, row)."""

    track: NDArray[np.bool_]
    via: NDArray[np.bool_]


def route(board: Layout, net: str, width_mm: float) -> None:
    """Join up whatever lands of `net` are not joined yet."""
    first, *others = _islands(board, net)
    if not others:
        return
    room, tree = _room(board, net, width_mm), _cells(first)
    while others:
        path = _search(room, tree, set().union(*map(_cells, others)))
        if path is None:
            raise DesignError(f"found no way to route {net}; move a part, or choose another GPIO")
        _lay(board, net, width_mm, path)
        reached = next(island for island in others if path[-1] in _cells(island))
        others.remove(reached)
        tree |= set(path) | _cells(reached)


def _islands(board: Layout, net: str) -> list[list[Copper]]:
    """Where each piece of the net may be joined: at its fan-out's end, or else at any land."""
    groups: list[list[Copper]] = []
    for item in (item for item in board.copper if item.net == net):
        touched = [group for group in groups if any(_touch(item, other) for other in group)]
        groups = [group for group in groups if group not in touched]
        groups.append([other for group in touched for other in group] + [item])
    ends = [end for end in board.fan_out_ends if end.net == net]
    return [
        [end for end in ends if any(_touch(end, item) for item in group)]
        or [item for item in group if item in board.lands]
        for group in groups
    ]


def _touch(item: Copper, other: Copper) -> bool:
    shape = item.shape
    ends = [shape.start, shape.end] if isinstance(shape, Stroke) else [shape.centre]
    return bool(other.shape.distance(np.array(ends)).min() == 0)


def _cells(lands: list[Copper]) -> set[Cell]:
    centres = [(land.layers, land.shape.centre / GRID_MM) for land in lands]
    return {
        (LAYERS.index(layer), round(centre.real), round(centre.imag))
        for layers, centre in centres
        for layer in layers
    }


def _room(board: Layout, net: str, width_mm: float) -> _Room:
    size = board.outline.size
    points = np.add.outer(np.arange(0, size.real, GRID_MM), 1j * np.arange(0, size.imag, GRID_MM))
    via = board.outline.grown(-1).distance(points) == 0
    for box in board.reserved:
        via &= box.distance(points) > 0
    underside = via.copy()
    for box in board.reserved_on_top:
        via &= box.distance(points) > 0
    track = np.stack([via, underside])
    for land in board.lands:  # a via in a land would drain its solder
        near = _near(land)
        via[near] &= land.shape.distance(points[near]) > VIA_MM / 2 + 0.1
    for item in (item for item in board.copper + board.fan_out_ends if item.net != net):
        near = _near(item)
        spare_mm = item.shape.distance(points[near]) - CLEARANCE_MM - _SLACK_MM
        via[near] &= spare_mm > VIA_MM / 2
        for layer in item.layers:
            track[LAYERS.index(layer)][near] &= spare_mm > width_mm / 2
    return _Room(track, via)


def _near(item: Copper) -> tuple[slice, slice]:
    """The columns and rows within a millimetre of it."""
    shape = item.shape
    if isinstance(shape, Stroke):
        shape = Box.around([shape.start, shape.end]).grown(shape.width / 2)
    low, _, high, _ = (corner / GRID_MM for corner in shape.grown(1).corners)
    return np.s_[max(int(low.real), 0) : int(high.real), max(int(low.imag), 0) : int(high.imag)]


def _move_cost(move: int, layer: int) -> int:
    return (_DIAGONAL if move % 2 else _STRAIGHT) * (_UNDERSIDE_FACTOR if layer else 1)


def _cost_without_bends(room: _Room, goals: set[Cell]) -> NDArray[np.int64]:
    """From every cell to the nearest goal: the lower bound that steers the search."""
    index = np.arange(room.track.size).reshape(room.track.shape)
    edges = [(index[0][room.via], index[1][room.via], _VIA)]
    for layer, move in product(range(2), range(4)):
        free, shift = room.track[layer], _MOVES[move]
        both = free & np.roll(free, shift, axis=(0, 1))
        neighbour = np.roll(index[layer], shift, axis=(0, 1))
        edges.append((index[layer][both], neighbour[both], _move_cost(move, layer)))
    costs = np.concatenate([np.full(len(cells), cost) for cells, _, cost in edges])
    ends = tuple(np.concatenate([edge[side] for edge in edges]) for side in (0, 1))
    graph = csr_matrix((costs, ends), shape=(index.size, index.size))
    least = dijkstra(graph, directed=False, indices=[index[goal] for goal in goals], min_only=True)
    return np.asarray(np.minimum(least, 1e9), dtype=np.int64).reshape(index.shape)


def _search(room: _Room, starts: set[Cell], goals: set[Cell]) -> list[Cell] | None:
    to_go = _cost_without_bends(room, goals)
    queue = [(int(to_go[cell]), 0, (cell, -1), (cell, -1)) for cell in sorted(starts)]
    heapq.heapify(queue)
    came_from: dict[State, State] = {}
    while queue:
        _, cost, state, previous = heapq.heappop(queue)
        if state in came_from:
            continue
        came_from[state] = previous
        if state[0] in goals:
            path = [state]
            while came_from[path[-1]] != path[-1]:
                path.append(came_from[path[-1]])
            return [cell for cell, _ in reversed(path)]
        for step_cost, following in _steps(room, state):
            if following not in came_from:
                total = cost + step_cost
                heapq.heappush(queue, (total + int(to_go[following[0]]), total, following, state))
    return None


def _steps(room: _Room, state: State) -> Iterator[tuple[int, State]]:
    (layer, column, row), heading = state
    for move in range(8) if heading < 0 else ((heading + turn) % 8 for turn in (-1, 0, 1)):
        cell = (layer, column + _MOVES[move][0], row + _MOVES[move][1])
        if room.track[cell]:
            yield _move_cost(move, layer) + (0 if heading in (-1, move) else _BEND), (cell, move)
    if room.via[column, row]:
        yield _VIA, ((1 - layer, column, row), -1)


def _lay(board: Layout, net: str, width_mm: float, path: list[Cell]) -> None:
    for index, (layer, cells) in enumerate(groupby(path, key=lambda cell: cell[0])):
        run = [complex(column, row) for _, column, row in cells]
        if index:
            board.via(net, run[0] * GRID_MM)
        bends = [b for a, b, c in zip(run, run[1:], run[2:], strict=False) if b - a != c - b]
        corners = [point * GRID_MM for point in (run[0], *bends, run[-1])]
        board.track(net, width_mm, *corners, layer=LAYERS[layer])
