# A host's gateway crashes, and the host moves to the other one. The crashed gateway's counters survive it.
name: first-hop
topology: ../compose/diamond/topology.yaml
steps:
  - expect: { converged: true }
  - send: { from: h1, to: h2, count: 20, interval: 10ms }
    as: before
  - expect: { flow: { name: before, received: 20, duplicated: 0, reordered: 0 } }

  - send: { from: h1, to: h2, interval: 20ms }
    as: voice
  - kill: g1
    as: crash
  - expect: { flow: { name: voice, outage: "< 4s" } }
  - expect: { counter: { node: g3, name: forwarded, is: "> 0", since: crash } }
  - expect: { ping: { from: h1, to: h2 } }

  - start: g1
  - expect: { converged: true }
  - expect: { counter: { node: g1, name: forwarded, is: ">= 20" } }
