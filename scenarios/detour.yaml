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
  # g1 sends h1's datagram back across west to g3, and tells h1 to go there itself.
  - expect: { icmp: { at: h1, type: redirect, since: backhoe } }
  - expect: { counter: { node: g3, name: forwarded, is: ">= 50" } }

  - heal: backhoe
  - expect: { converged: true }
  - expect: { ping: { from: h1, to: h2 } }
