# A 100 ms cut is too short for 3 of 4 echoes (250 ms apart) to be missed.
topology: ../../compose/diamond/topology.yaml
steps:
  - expect: { converged: true }
  - send: { from: h1, to: h2, interval: 10ms }
    as: v
  - wait: 500ms
  - cut: { net: north }
    for: 100ms
  - wait: 2s
  - expect: { flow: { name: v, outage: "< 300ms" } }
