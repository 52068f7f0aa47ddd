# Every GGP generation. Gateway a knows no one, and learns of b from b's update. It restarts too quickly for b to see it
# down, so b has nothing new to say, and a stays alone. A container takes longer to restart, and so may pass.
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
