"""One small network in each format, and ways to look at what was read."""

import io
import json
import math

TRIANGLE = [("1", "2", 5.0), ("1", "3", 9.0), ("2", "3", 7.5)]
_PLACES = {"1": [8.5, 47.4], "2": [6.1, 46.2], "3": [7.6, 47.6]}


def edges(network):
    """Sorted (u, v, cost) triples, with None for no cost."""
    rows = zip(network.ends.tolist(), network.costs.tolist(), strict=True)
    triples = [(*sorted(network.nodes[end] for end in ends), cost) for ends, cost in rows]
    return [(u, v, None if math.isnan(cost) else cost) for u, v, cost in sorted(triples)]


def noted(network, words):
    return any(words in note for note in network.notes)


def feature(kind, coordinates, **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": kind, "coordinates": coordinates},
    }


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members}, indent=1)


def workbook(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def tsplib(rule, body, n=3):
    return f"NAME : t\nTYPE: TSP (an aside)\nDIMENSION : {n}\nEDGE_WEIGHT_TYPE: {rule}\n{body}"


def _each(template):
    return "".join(template.format(u=u, v=v, cost=cost) + "\n" for u, v, cost in TRIANGLE)


def _placed(template):
    return "".join(template.format(id=node, x=x, y=y) + "\n" for node, (x, y) in _PLACES.items())


TRIANGLES = {
    "csv": "source,target,cost\n" + _each("{u},{v},{cost}"),
    "list": _each("{u} {v} {cost}"),
    "dictionaries": _each("{u} {v} {{'weight': {cost}}}"),
    "gml": "graph [\n"
    + _placed('node [ id {id} label "n{id}" Longitude {x} Latitude {y} ]')
    + _each("edge [ source {u} target {v} cost {cost} ]")
    + "]\n",
    "graphml": '<?xml version="1.0"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    '<key id="d9" for="edge" attr.name="weight" attr.type="double"/>\n<graph edgedefault="undirected">\n'
    + _placed('<node id="{id}"/>')
    + _each('<edge source="{u}" target="{v}"><data key="d9">{cost}</data></edge>')
    + "</graph></graphml>\n",
    "json": json.dumps(
        {
            "nodes": [{"id": int(node), "pos": at} for node, at in _PLACES.items()],
            "links": [{"source": int(u), "target": int(v), "dist": cost} for u, v, cost in TRIANGLE],
        },
        indent=1,
    ),
    "geojson": collection(
        *(feature("Point", at, id=node) for node, at in _PLACES.items()),
        *(feature("LineString", [_PLACES[u], _PLACES[v]], start=u, end=v, cost=c) for u, v, c in TRIANGLE),
    ),
    "kml": '<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>\n'
    + _placed("<Placemark><name>{id}</name><Point><coordinates>{x},{y},0</coordinates></Point></Placemark>")
    + "".join(
        f'<Placemark><ExtendedData><Data name="cost"><value>{cost}</value></Data></ExtendedData><LineString>'
        "<coordinates>{},{} {},{}</coordinates></LineString></Placemark>\n".format(*_PLACES[u], *_PLACES[v])
        for u, v, cost in TRIANGLE
    )
    + "</Folder></Document></kml>\n",
    "sndlib": "?SNDlib native format; type: network; version: 1.0\n# a comment (with brackets\nNODES (\n"
    + _placed("{id} ( {x} {y} )")
    + ")\nLINKS (\n"
    + _each("L{u}{v} ( {u} {v} ) 0.00 0.00 0.00 0.00 ( 160.00 99.00 40.00 {cost} )")
    + ")\nADMISSIBLE_PATHS (\n D (\n P ( L12 L23 )\n )\n)\n",
    "sndlib-xml": '<network xmlns="http://sndlib.zib.de/network"><networkStructure>\n'
    '<nodes coordinatesType="pixel">\n'
    + _placed('<node id="{id}"><coordinates><x>{x}</x><y>{y}</y></coordinates></node>')
    + "</nodes><links>\n"
    + _each("<link><source>{u}</source><target>{v}</target><setupCost>{cost}</setupCost></link>")
    + "</links></networkStructure>\n"
    "<demands><demand><source>1</source><target>2</target></demand></demands></network>\n",
    "dimacs": "c a comment\np sp 3 6\n" + _each("a {u} {v} {cost}") + _each("a {v} {u} {cost}"),
    "metis": "% a comment\n3 3 1\n2 5 3 9\n1 5 3 7.5\n1 9 2 7.5\n",
}
OTHERS = {
    "nodes": "id;name;lat;lon;connectivity\n1;Zürich;47,4;8,5;2\n2;'Genève';46,2;6,1;\n",
    "matrix": ",a,b,c\na,0,5,9\nb,5,0,\nc,9,,0\n",
    "tsplib": tsplib("GEO", "FIXED_EDGES_SECTION\n1 2\n-1\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 0\nEOF\n"),
    "explicit": tsplib("EXPLICIT", "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n5 9\n7\n"),
}
