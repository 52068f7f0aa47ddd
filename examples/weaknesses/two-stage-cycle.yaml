# ien109 and ien30, under their own rule for non-routing gateways. The route through s comes back to a round the cycle,
# and a prefers that to s itself. It counts to infinity, falls back on s, and begins again.
# Seen: -> far
topology:
  defaults: { protocol: ien109, infinity: 16 }
  nets:
    ab: { delay: 100ms }
    bc: {}
    ca: {}
    door: {}
    far: {}
  gateways:
    a: { nets: [ab, ca, door] }
    b: { nets: [ab, bc] }
    c: { nets: [bc, ca] }
    s: { nets: [door, far], protocol: static }
seed: 624274
steps:
  - wait: 4.25s
  - kill: b
    for: 4.25s
  - wait: 4.25s
  - expect: { converged: { excuse: static } }
    within: 14.75s
    stays: 1.5s
