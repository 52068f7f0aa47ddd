# A scenario for "catenet compare". A link under a flow is cut and repaired, with each protocol's standard timers: an echo
# every 15 s for GGP, and a hello every 10 s for OSPF. The waits have fixed lengths, so that both run for the same time.
name: ggp-and-ospf
topology:
  defaults: { timers: standard }
  nets: [west, north, south-west, south-east, east]
  gateways:
    g1: { nets: [west, north, south-west] }
    g2: { nets: [north, east] }
    g3: { nets: [south-west, south-east] }
    g4: { nets: [south-east, east] }
  hosts:
    h1: { net: west }
    h2: { net: east }
steps:
  - wait: 80s
  - send: { from: g1, to: h2, interval: 100ms }
  - cut: { node: g1, net: north }
  - wait: 70s
  - heal: all
  - wait: 50s
  - expect: { converged: true }
