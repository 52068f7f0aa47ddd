# RFC 823 §3.4. A host hands its datagrams to the wrong gateway, is told of a better one, and uses that until it dies.
name: redirect
topology:
  name: two-doors
  nets: [lan, far]
  gateways:
    wrong: { nets: [lan] }
    right: { nets: [lan, far] }
    spare: { nets: [lan, far] }
  hosts:
    here: { net: lan, gateway: wrong }
    deaf: { net: lan, gateway: wrong, redirects: false }
    there: { net: far, gateway: spare }
steps:
  - stop: spare
    as: unplugged
  - expect: { converged: true }
  # By now the hosts have heard from each gateway that runs.
  - wait: 1s

  - send: { from: here, to: there, count: 10, interval: 200ms }
    as: told
  - expect: { flow: { name: told, received: 10 } }
  - expect: { icmp: { at: here, type: redirect, is: 1..3 } }
  - expect: { counter: { node: wrong, name: if.lan.looped, is: 1..3 } }

  # A host that does not listen is told each time, and its datagrams still arrive.
  - send: { from: deaf, to: there, count: 10, interval: 10ms }
    as: unheard
  - expect: { flow: { name: unheard, received: 10 } }
  - expect: { icmp: { at: deaf, type: redirect, is: 10 } }

  - heal: unplugged
  - kill: right
    as: crash
  - expect: { ping: { from: here, to: there } }
  - expect: { icmp: { at: here, type: redirect, since: crash } }
