# A Redis client and a Redis server run on two hosts, and a partition separates them. This needs the docker or netns backend.
name: redis-partition
topology:
  nets: [office, wan, datacenter]
  gateways:
    g1: { nets: [office, wan] }
    g2: { nets: [wan, datacenter] }
  hosts:
    client: { net: office, tun: true }
    # catenet's own image includes Redis. You could also use "image: redis:7".
    server: { net: datacenter, image: catenet:local, command: [redis-server, --protected-mode, "no", --save, ""] }
steps:
  - exec: { node: client, command: redis-cli -h server set year 1982, output: OK }
    within: 20s

  - partition: [[g1], [g2]]
    as: split
  - expect: { unreachable: { from: g1, to: datacenter } }
  - exec: { node: client, command: redis-cli -h server incr year, exit: 1, output: Network is unreachable }
  - exec: { node: server, command: redis-cli get year, output: "1982" }

  - heal: split
  - expect: { converged: true }
  - exec: { node: client, command: redis-cli -h server incr year, output: "1983" }

  # Killing the host also kills its program, and starting the host starts the program again.
  - kill: server
  - start: server
  - exec: { node: client, command: redis-cli -h server incr year, output: "1\n" }
    within: 20s
