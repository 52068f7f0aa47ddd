# A scenario for "catenet compare". The network of IEN 196's Figure 7 loses a stub net, and then a gateway that carries
# a flow. The waits have fixed lengths, so that every protocol runs for the same time.
name: comparison
topology: ../compose/ien196/topology.yaml
steps:
  - wait: 4s
  - send: { from: g6, to: 4.0.0.1, interval: 10ms }
  - down: { node: g2, net: net1 }
  - wait: 8s
  - kill: g1
  - wait: 4s
  - heal: all
  - wait: 4s
  - expect: { converged: true }
