# A call crosses the Atlantic by satellite: a quarter of a second each way. Then it rains at the earth station.
name: satellite
topology:
  name: satellite
  # A slow hop needs slow timers. With 7 of 8, a tenth of the echoes can be lost and the neighbor stays up.
  defaults: { timers: { echo: 500ms, retransmit: 1s, down: 7/8 } }
  nets:
    arpanet: { number: 10 }
    satnet: { number: 4, mtu: 256, delay: 250ms, rate: 64kbit }
    uclnet: { number: 11 }
  gateways:
    bbn: { nets: [arpanet, satnet] }
    ucl: { nets: [satnet, uclnet] }
  hosts:
    boston: { net: arpanet }
    london: { net: uclnet }
steps:
  - expect: { converged: true }
  - expect: { ping: { from: boston, to: london, rtt: 500ms..650ms } }

  # Only what bbn sends up is harmed.
  - impair: { net: satnet, node: bbn, loss: 10%, delay: 40ms, jitter: 30ms }
    as: rain
  - send: { from: boston, to: london, count: 300, interval: 15ms }
    as: eastward
  - send: { from: london, to: boston, count: 300, interval: 15ms }
    as: westward
  - expect: { flow: { name: eastward, loss: 2%..20%, reordered: "> 0" } }
  - expect: { flow: { name: westward, loss: 0%, reordered: 0 } }
  - expect: { neighbor: { from: ucl, to: bbn, state: up } }
    within: 0s

  - heal: rain
  - expect: { ping: { from: boston, to: london, count: 10, rtt: 500ms..650ms } }
