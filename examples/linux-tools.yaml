# Runs Linux's own ping, traceroute and TCP across gateways that fragment at 576 bytes. This checks that a real kernel
# accepts the gateways' IP and ICMP. It needs the docker or netns backend.
name: linux-tools
topology:
  defaults: { infinity: 8 }
  nets:
    west: { number: 10 }
    direct: { number: 11, mtu: 576, rate: 40mbit }
    up: { number: 12, mtu: 576 }
    over: { number: 13, mtu: 576 }
    east: { number: 14 }
  gateways:
    g1: { nets: [west, direct, up] }
    g2: { nets: [direct, over, east] }
    g3: { nets: [up, over] }
  hosts:
    alice: { net: west, tun: true }
    bob:
      net: east
      # This server answers each connection with the SHA-256 of the data that it received.
      command:
        - node
        - -e
        - |
          net.createServer({ allowHalfOpen: true }, (socket) => {
            socket.on('error', () => {}).pipe(require('crypto').createHash('sha256').setEncoding('hex')).pipe(socket);
          }).listen(7000);
steps:
  - expect: { converged: true }
  - exec: { node: alice, command: ping -c 2 -i 0.2 -s 3000 bob, output: [3008 bytes from bob, ttl=62, " 0% packet loss"] }
  - expect: { counter: { node: g1, name: fragmented, is: "> 0" } }
  - exec: { node: alice, command: traceroute -q 1 bob, output: [1  g1 (10.0.0.1), 2  g2 (11.0.0.2), 3  bob (14.0.0.2)] }
  - exec: { node: alice, command: ping -c 1 99.0.0.1, exit: 1, output: Destination Net Unreachable }
  - exec: { node: alice, command: ping -c 1 -M do -s 1000 14.0.0.1, exit: 1, output: Frag needed and DF set }

  - exec:
      node: alice
      background: true
      timeout: 2min
      output: intact
      command:
        - node
        - -e
        - |
          const { randomBytes, createHash } = require('crypto');
          const data = randomBytes(10 * 2 ** 20);
          net.connect(7000, 'bob').end(data).toArray().then((answer) => {
            console.log(answer.join('') === createHash('sha256').update(data).digest('hex') ? 'intact' : 'damaged');
          });
    as: transfer
  - expect: { counter: { node: g1, name: fragmented, is: "> 500", since: transfer } }
    within: 60s
  - cut: { net: direct }
  - expect: { finished: transfer }
  # Check that the cut came in the middle of the transfer: much of the data must have taken the detour through g3.
  - expect: { counter: { node: g3, name: forwarded, is: "> 1000" } }
