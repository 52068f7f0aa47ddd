# The majority of an etcd cluster works on through a partition. The minority refuses writes, and catches up after the heal.
# This needs the docker or netns backend.
name: etcd-cluster
topology: topology.yaml
steps:
  - exec: { node: etcd1, command: etcdctl put year 1982, stdout: { equals: OK } }
    within: 15s

  - partition: [[g1], [g2, g3]]
    as: split
  # If etcd1 was the leader, the others first have to elect a new one.
  - exec: { node: etcd2, command: etcdctl --command-timeout 1s put year 1983, stdout: { equals: OK } }
    within: 15s
  - exec: { node: etcd3, command: etcdctl get year --print-value-only, stdout: { is: 1983 }, capture: year }
    within: 15s

  # A write that timed out may still be applied after the heal, so this one has a key of its own.
  - exec:
      node: etcd1
      command: etcdctl --command-timeout 1s put probe 1
      exit: 1
      stderr: { matches: deadline exceeded|timed out|proposal dropped }
  # With "--consistency s", a member answers from its own copy.
  - exec: { node: etcd1, command: etcdctl get year --consistency s --print-value-only, stdout: { is: 1982 } }

  - heal: split
  - exec: { node: etcd1, command: etcdctl get year --consistency s --print-value-only, stdout: { equals: $year } }
    within: 30s
  - exec: { node: etcd1, command: etcdctl --command-timeout 1s put year 1984, stdout: { equals: OK } }
    within: 15s
