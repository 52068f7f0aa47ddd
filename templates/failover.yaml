# yaml-language-server: $schema=../node_modules/catenet/schemas/scenario.schema.json
#
# The short path is cut during a call. The call must continue over the long path.
name: failover
topology: ../topology.yaml
steps:
  - expect: { converged: true }
  - expect: { ping: { from: h1, to: h2 } }
  - send: { from: h1, to: h2, interval: 20ms }
    as: call

  - cut: { net: direct }
    as: backhoe
  - expect: { route: { from: g1, to: east, via: g3 } }
  - expect: { flow: { name: call, outage: "< 5s" } }

  - heal: backhoe
  - expect: { route: { from: g1, to: east, via: g2 } }
