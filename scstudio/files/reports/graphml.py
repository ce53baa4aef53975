"""The network as GraphML, for graph tools."""

from __future__ import annotations

import io
from pathlib import Path

import networkx

from scstudio.core.declarations.formats import ExportContext
from scstudio.core.fields.field import Scope
from scstudio.core.problems import printable
from scstudio.core.study.records import Values
from scstudio.files.atomic import write_atomically


def write(path: Path, context: ExportContext) -> None:
    def attributes(scope: Scope, values: Values) -> dict[str, object]:
        fields = context.catalog.fields(scope)
        return {
            printable(key): float(value)
            if type(value) in (int, float)
            else printable(fields[key].to_text(value) if key in fields else str(value))
            for key, value in values.items()
        }

    study, graph = context.study, networkx.MultiDiGraph()
    graph.graph.update(attributes("setting", study.settings))
    for stage in study.stages.values():
        place = dict(zip("xy", stage.position or (), strict=False))
        graph.add_nodes_from(
            [(printable(stage.id), {"label": printable(stage.name), **place, **attributes("stage", stage.values)})]
        )
    graph.add_edges_from(
        (*map(printable, (link.source, link.target, link.id)), attributes("link", link.values))
        for link in study.links.values()
    )
    data = io.BytesIO()
    networkx.write_graphml_xml(graph, data, named_key_ids=False)
    write_atomically(path, data.getvalue())
    if study.scenarios:
        context.notices.append("GraphML holds the base, and no scenario.")
