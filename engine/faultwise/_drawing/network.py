"""The supply network, with power flowing down the page."""

from collections.abc import Container, Iterable
from xml.etree.ElementTree import Element

from faultwise._drawing import svg
from faultwise._drawing.svg import Linker
from faultwise._loading import Model, core_of
from faultwise._model.elements import Link
from faultwise._model.formula import TRUTH, supplied
from faultwise._model.plant import Plant
from faultwise._model.situation import Situation
from faultwise._risk.plant_state import PlantState
from faultwise._situation.resolve import resolve
from faultwise._wording import listing

_BOX_WIDTH, _BOX_HEIGHT, _COLUMN, _ROW, _MARGIN = 122, 40, 150, 88, 12


def supply_network(model: Model, situation: Situation | None = None, *, link: Linker | None = None) -> str | None:
    """Live and dead nodes, or None if the model has no network. `link` gives the address behind each conclusion."""
    core = core_of(model)
    plant = core.plant
    if not plant.links:
        return None
    state, cells = PlantState(resolve(core, situation)), tiers(plant.links, plant.sources)
    centres = {
        node: (_MARGIN + _BOX_WIDTH / 2 + column * _COLUMN, _MARGIN + _BOX_HEIGHT / 2 + row * _ROW)
        for node, (column, row) in cells.items()
    }
    width, height = (max(centre[axis] for centre in centres.values()) for axis in (0, 1))
    root = svg.canvas(
        width + _BOX_WIDTH / 2 + _MARGIN,
        height + _BOX_HEIGHT + _MARGIN,
        "The supply network",
        is_interactive=bool(link),
    )
    truth = state.everything()
    for own in plant.links:
        if own.start in centres and own.end in centres:
            _draw_link(root, plant, own, centres, truth)
    for node, (x, y) in centres.items():
        is_live, label = truth.get(supplied(node), False), plant.node_labels.get(node, node)
        word = "source" if node in plant.sources else "live" if is_live else "DEAD"
        group = svg.group(root, f"{label}: {word}", link and link(supplied(node)), class_="live" if is_live else "dead")
        colour = svg.GREEN if is_live else svg.RED
        svg.box(
            group,
            x,
            y - _BOX_HEIGHT / 2,
            _BOX_WIDTH,
            _BOX_HEIGHT,
            colour,
            radius=20 if node in plant.sources else 5,
            is_strong=not is_live,
        )
        svg.text(group, x, y - 2, svg.shortened(label, 18), "middle", font_weight=600)
        svg.text(group, x, y + 13, word, "middle", font_size=11)
    return svg.markup(root)


def _draw_link(
    root: Element, plant: Plant, link: Link, centres: dict[str, tuple[float, float]], truth: dict[str, bool]
) -> None:
    (x1, y1), (x2, y2) = sorted((centres[link.start], centres[link.end]), key=lambda centre: centre[::-1])
    if y1 != y2:
        y1, y2 = y1 + _BOX_HEIGHT / 2, y2 - _BOX_HEIGHT / 2
        middle = ((x1 + x2) / 2, (y1 + y2) / 2)
        path = f"M{x1} {y1}C{x1} {middle[1]} {x2} {middle[1]} {x2} {y2}"
    elif x2 - x1 < 2 * _COLUMN:
        middle, path = ((x1 + x2) / 2, y1), f"M{x1 + _BOX_WIDTH / 2} {y1}H{x2 - _BOX_WIDTH / 2}"
    else:  # It passes under the nodes between.
        y1 += _BOX_HEIGHT / 2
        middle, path = (
            ((x1 + x2) / 2, y1 + 18),
            f"M{x1 + 20} {y1}C{x1 + 20} {y1 + 24} {x2 - 20} {y1 + 24} {x2 - 20} {y1}",
        )
    is_whole = TRUTH.evaluate(link.passable, truth)
    is_fed = truth.get(supplied(link.start), False) or (link.both_ways and truth.get(supplied(link.end), False))
    through = listing([plant.label(name) for name in link.via if truth[name] or is_whole])
    group = svg.group(root, f"{'Through' if is_whole else 'Broken:'} {through}" if through else "", None)
    colour = svg.RED if not is_whole else svg.GREEN if is_fed else svg.GREY
    svg.add(
        group,
        "path",
        d=path,
        fill="none",
        stroke=colour,
        stroke_width=2,
        stroke_dasharray=None if is_whole and is_fed else "4 4",
    )
    if not is_whole:
        svg.add(group, "path", d="M{} {}m-6 -6l12 12m0 -12l-12 12".format(*middle), stroke=svg.RED, stroke_width=3)


def tiers(links: Iterable[Link], sources: Container[str], nodes: Iterable[str] = ()) -> dict[str, tuple[float, int]]:
    """Each node's column and row: below all that feeds it, and near its neighbours."""
    import networkx as nx

    graph: nx.DiGraph[str] = nx.DiGraph()
    for link in links:
        graph.add_edges_from([(link.start, link.end), (link.end, link.start)][: 1 + link.both_ways])
    graph.add_nodes_from(nodes)
    rings = nx.condensation(graph)
    row: dict[str, int] = {}
    for ring in nx.topological_sort(rings):
        members = sorted(rings.nodes[ring]["members"])
        feeders = {node: [row[other] for other in graph.predecessors(node) if other in row] for node in members}
        entries = [node for node in members if feeders[node] or node in sources] or members[:1]
        top = 1 + max((above for node in entries for above in feeders[node]), default=-1)
        for depth, layer in enumerate(nx.bfs_layers(graph.subgraph(members), entries)):
            row.update(dict.fromkeys(layer, top + depth))
    for node in graph:
        if graph.out_degree(node) and not graph.in_degree(node):
            row[node] = min(row[below] for below in graph.successors(node)) - 1
    layers: dict[int, list[str]] = {}
    for node in graph:
        layers.setdefault(row[node], []).append(node)
    column = {node: index - len(layer) / 2 for layer in layers.values() for index, node in enumerate(layer)}
    for sweep in range(8):
        for own in sorted(layers, reverse=bool(sweep % 2)):
            wanted = {}
            for node in layers[own]:
                near = [column[other] for other in nx.all_neighbors(graph, node) if row[other] != own] or [column[node]]
                wanted[node] = sum(near) / len(near)
            layers[own].sort(key=lambda node: (wanted[node], column[node]))
            placed: list[float] = []
            for node in layers[own]:
                placed.append(max(wanted[node], placed[-1] + 1) if placed else wanted[node])
            shift = (sum(placed) - sum(wanted.values())) / len(placed)
            column.update({node: round(at - shift, 2) for node, at in zip(layers[own], placed, strict=True)})
    left = min(column.values())
    return {node: (column[node] - left, row[node]) for node in graph}
