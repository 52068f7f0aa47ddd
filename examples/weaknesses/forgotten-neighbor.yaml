# This affects every GGP generation. Gateway a starts with no neighbors, and learns of b from b's update. Then a
# restarts so quickly that b never declares it down. So b has no change to report, and a stays isolated. A container
# takes longer to restart, so this scenario may pass on the docker backend.
# Seen: a -> right has no route
topology:
  nets: [left, mid, right]
  gateways:
    a: { nets: [left, mid], neighbors: [] }
    b: { nets: [mid, right] }
steps:
  - expect: { converged: true }
  - wait: 1s
  - kill: a
    for: 50ms
  - wait: 50ms
  - expect: { converged: true }
