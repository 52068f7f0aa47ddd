# Redis replicates over a slow link, refuses writes during a partition, and recovers. This needs the docker or netns backend.
name: redis-replication
topology: topology.yaml
steps:
  - exec: { node: primary, command: redis-cli incr n, output: { is: 1 }, capture: n }
    within: 5s
  - exec: { node: replica, command: redis-cli get n, output: { equals: $n } }
    within: 5s

  # WAIT answers when the replica has the write. That takes a round trip.
  - impair: { net: wan, delay: 75ms }
    as: slow
  - exec:
      node: primary
      command: printf 'incr n\nwait 1 5000\n' | redis-cli
      output: { equals: "2\n1" }
      took: ">= 150ms"
  - heal: slow

  - partition: [[g1], [g2]]
    as: split
  # Redis counts whole seconds, and checks once a second. So its limit of 2 s can take 4 s.
  - exec: { node: primary, command: redis-cli set probe 1, output: NOREPLICAS }
    within: 10s
  - exec: { node: replica, command: redis-cli get n, output: { is: 2 } }
    holds: 1s

  - heal: split
  - exec: { node: primary, command: redis-cli incr n, output: { is: 3 }, capture: n }
    within: 15s
  - exec: { node: replica, command: redis-cli get n, output: { equals: $n } }
    within: 5s

  # The host still answers while its program is gone. The "start" step ends when the replica is ready again.
  - kill: replica.program
  - exec: { node: primary, command: redis-cli -h replica ping, exit: 1, stderr: Connection refused }
  - start: replica.program
  - exec: { node: replica, command: redis-cli get n, output: { equals: $n } }
  - expect: { running: primary }
