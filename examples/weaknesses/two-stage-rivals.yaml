# This affects ien109 and ien30 with their default rule for non-routing gateways, two-stage. If the first updates of
# gateways a and b cross in transit, each gateway chooses the other's route. Then both return to s, and this repeats
# forever. No fault is needed. Whether it happens depends on the seed.
# Seen: toward far: a -> b -> a
topology:
  defaults: { protocol: ien109, infinity: 16 }
  nets: { lan: { delay: 50ms }, far: {} }
  gateways:
    a: { nets: [lan] }
    b: { nets: [lan] }
    s: { nets: [lan, far], protocol: static }
seed: 687137
steps:
  - wait: 20s
  - expect: { noLoops: true }
    holds: 2s
