# This scenario fails on purpose. Without its guard, the primary goes on accepting writes that no replica gets.
name: redis-without-guard
topology: topology.yaml
steps:
  - exec: { node: primary, command: redis-cli config set min-replicas-to-write 0, output: OK }
  - partition: [[g1], [g2]]
  - exec: { node: primary, command: redis-cli set probe 1, output: NOREPLICAS }
    within: 5s
