#!/usr/bin/env bash
# Usage: two-routers.sh NODE routed|loopback
#
# Runs the client and the server of the `tcp` benchmark: with two Linux routers between them, or in one namespace. Start it
# in new network, mount and PID namespaces, so that everything is removed when it ends.
set -euo pipefail
node=$1 peers=$(dirname "$0")
mount -t tmpfs none /run
for name in client r1 r2 server; do
  ip netns add "$name"
  ip -n "$name" link set lo up
done

# Joins the namespaces $2 and $3 by the net 10.0.$1.0/24, on which they are .1 and .2.
join() {
  ip link add "net$1" netns "$2" type veth peer name "net$1" netns "$3"
  ip -n "$2" address add "10.0.$1.1/24" dev "net$1"
  ip -n "$3" address add "10.0.$1.2/24" dev "net$1"
  ip -n "$2" link set "net$1" up
  ip -n "$3" link set "net$1" up
}
join 1 client r1
join 2 r1 r2
join 3 r2 server
ip -n client route add default via 10.0.1.2
ip -n r1 route add default via 10.0.2.2
ip -n r2 route add default via 10.0.2.1
ip -n server route add default via 10.0.3.1
for router in r1 r2; do ip netns exec "$router" sh -c 'echo 1 >/proc/sys/net/ipv4/ip_forward'; done

# The server prints a line when it listens.
read -r < <(ip netns exec server "$node" "$peers/tcp-server.cjs")
if [[ $2 == routed ]]; then from=client; else from=server; fi
ip netns exec "$from" "$node" "$peers/tcp-client.cjs" 10.0.3.2 7007 7009
