# The link to the main provider fails silently. Traffic moves to the backup, and comes back after the repair.
name: bgp-failover
topology: topology.yaml
steps:
  - expect: { converged: { by: any, nets: [office, servers] } }
  - expect: { neighbor: { from: edge, to: backup, state: up } }
  - expect: { path: { from: desk, to: web, via: [main] } }
  - expect: { path: { from: web, to: desk, via: [main] } }
  - send: { from: desk, to: web, interval: 20ms }
    as: upload

  - cut: { net: main-link }
    as: outage
  - expect: { path: { from: desk, to: web, via: [backup] } }
    within: 10s
  - expect: { path: { from: web, to: desk, via: [backup] } }
    within: 10s
  - expect: { ping: { from: desk, to: web, count: 3 } }
  - expect: { flow: { name: upload, outage: "< 6s" } }

  - heal: outage
  - expect: { path: { from: desk, to: web, via: [main], avoids: [backup] } }
  - exec: { node: edge, command: [vtysh, -c, show ip bgp 203.0.113.0/24], output: "localpref 200" }
