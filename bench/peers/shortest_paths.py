"""Computes every gateway's shortest path to every net with NetworkX, once for each case of failure.

Usage:  python3 shortest_paths.py JOB.json
The job is {"gateways": {GATEWAY: [NET, ...]}, "cases": [[[GATEWAY, NET], ...], ...]}. A case lists the attachments
that are cut. The output is a JSON list with the number of routes in each case.
"""
import json
import sys

import networkx

with open(sys.argv[1], encoding="utf-8") as file:
    job = json.load(file)

whole = networkx.Graph(
    (("gateway", gateway), ("net", net)) for gateway, nets in job["gateways"].items() for net in nets
)


def count_routes(cut):
    graph = whole.copy()
    graph.remove_edges_from((("gateway", gateway), ("net", net)) for gateway, net in cut)
    return sum(
        kind == "net"
        for gateway in job["gateways"]
        for kind, _ in networkx.single_source_shortest_path(graph, ("gateway", gateway))
    )


print(json.dumps([count_routes(cut) for cut in job["cases"]]))
