# A Redis primary and its replica in two sites, with a wide-area net between them.
name: redis-replication
nets: [east, wan, west]
gateways:
  g1: { nets: [east, wan] }
  g2: { nets: [wan, west] }
hosts:
  # Without an "image", a program runs in catenet's own image, which includes Redis. You could add "image: redis:7".
  primary:
    net: east
    command: [redis-server, /etc/redis.conf]
    files: { /etc/redis.conf: ./redis.conf }
    ready: { command: redis-cli ping, output: PONG }
  replica:
    net: west
    command: [redis-server, /etc/redis.conf, --replicaof, primary, "6379"]
    files: { /etc/redis.conf: ./redis.conf }
    after: [primary]
    ready: { command: redis-cli info replication, output: "master_link_status:up" }
