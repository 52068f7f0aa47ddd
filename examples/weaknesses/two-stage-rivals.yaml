# ien109 and ien30, under their own rule for non-routing gateways. If the first updates of a and b cross, each defers
# to the other, both fall back on s, and so on for ever. It needs no fault, and depends on the seed.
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
