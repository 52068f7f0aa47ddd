# The catenet splits into a western and an eastern half. Each goes on by itself, and they meet again.
name: partition
topology: ../compose/diamond/topology.yaml
steps:
  - expect: { converged: true }

  - partition: [[g1, g3], [g2, g4]]
    as: split
  - expect: { unreachable: { from: g1, to: east } }
  - expect: { unreachable: { from: g2, to: west } }
  - expect: { converged: true }
  - expect: { ping: { from: h1, to: g3 } }
  - expect: { ping: { from: h1, to: h2, loss: 100% } }
  # h1 is told why.
  - expect: { counter: { node: h1, name: icmp.netUnreachable, is: ">= 3", since: split } }

  - heal: split
  - expect: { converged: true }
  - expect: { ping: { from: h1, to: h2 } }
