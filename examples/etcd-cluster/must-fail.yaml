# This scenario fails on purpose. With one member down, a partition leaves no majority, and nobody can write.
name: etcd-without-majority
topology: topology.yaml
steps:
  - kill: etcd3.program
  - partition: [[g1], [g2, g3]]
  - exec: { node: etcd2, command: etcdctl --command-timeout 1s put year 1983, stdout: { equals: OK } }
    within: 5s
