# No fault at all: every pair answers, though the queue has room for only five of the 28 probes.
topology:
  nets: { west: {}, wan: { rate: 1mbit, queue: 5 }, east: {} }
  gateways: { g1: { nets: [west, wan] }, g2: { nets: [wan, east] } }
  hosts: { a1: { net: west }, a2: { net: west }, a3: { net: west }, a4: { net: west },
           b1: { net: east }, b2: { net: east }, b3: { net: east }, b4: { net: east } }
steps:
  - expect: { converged: true }
  - expect: { ping: { from: a4, to: b4 } }
  - expect: { ping: { from: a4, to: b3 } }
  - expect: { ping: { from: a4, to: b2 } }
  - expect: { delivered: true }
