# A link is cut under a call, and the gateways find the other way round. This is what `npm start` runs.
name: detour
topology: ../compose/diamond/topology.yaml
steps:
  - expect: { converged: true }
  - expect: { route: { from: g1, to: east, distance: 1, via: g2 } }
  - send: { from: h1, to: h2, interval: 10ms }
    as: voice
  - expect: { counter: { node: g2, name: forwarded, is: ">= 50" } }
  - expect: { counter: { node: g3, name: forwarded, is: 0 } }

  - cut: { node: g1, net: north }
    as: backhoe
  - expect: { neighbor: { from: g1, to: g2, state: down } }
  - expect: { route: { from: g1, to: east, distance: 2, via: g3 } }
  - expect: { route: { from: g2, to: west, distance: 2, via: g4 } }
    within: 5s
  - expect: { flow: { name: voice, outage: "500ms..3s" } }
  # h1 still hands its datagrams to g1, which sends them back across west to g3.
  - expect: { counter: { node: g1, name: if.west.looped, is: ">= 50", since: backhoe } }
  - expect: { counter: { node: g3, name: forwarded, is: ">= 50" } }

  - heal: backhoe
  - expect: { converged: true }
  - expect: { ping: { from: h1, to: h2 } }
