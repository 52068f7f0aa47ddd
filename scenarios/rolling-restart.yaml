# Every gateway is restarted in turn under a call, which stumbles and never falls.
name: rolling-restart
topology: ../compose/diamond/topology.yaml
steps:
  - expect: { converged: true }
  - send: { from: h1, to: h2, interval: 20ms }
    as: voice

  - restart: g1
  - expect: { converged: true }
  - restart: g2
  - expect: { converged: true }
  - restart: g3
  - expect: { converged: true }
  - restart: g4
  - expect: { converged: true }

  - expect: { flow: { name: voice, outage: 500ms..4s } }
  - expect: { ping: { from: h1, to: h2 } }
