# A link that blinks goes unnoticed. One that stays dark for longer drags the routes back and forth.
name: flapping-link
topology: ../compose/diamond/topology.yaml
steps:
  - expect: { converged: true }

  # A neighbor is down after 3 of 4 echoes are lost. Each of these cuts can take one.
  - flap: { net: north, down: 100ms, up: 900ms, times: 2 }
  - expect: { neighbor: { from: g1, to: g2, state: up } }
    holds: 2s

  - flap: { net: north, down: 2s, up: 2s }
    as: loose-plug
  - expect: { route: { from: g1, to: east, via: g3 } }
  - expect: { route: { from: g1, to: east, via: g2 } }
  - expect: { route: { from: g1, to: east, via: g3 } }
  # Each turn costs routing updates, even far from the link.
  - expect: { counter: { node: g4, name: "neighbor.*.updatesReceived", is: ">= 6", since: loose-plug } }

  - heal: loose-plug
  - expect: { converged: true }
  - expect: { ping: { from: h1, to: h2 } }
