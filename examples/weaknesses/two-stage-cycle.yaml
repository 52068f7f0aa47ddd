# This affects ien109 and ien30 with their default rule for non-routing gateways, two-stage. The route through s
# travels around the cycle and returns to gateway a, which prefers it to the direct route through s. Gateway a then
# counts to infinity, returns to s, and the process repeats.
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
