# SRIP's data link under the report's garbler. A table of 42 routes takes a header, five packets of entries and an end,
# and is used only if all of them arrive.
name: srip-lossy
topology:
  defaults: { protocol: srip, timers: { retransmit: 100ms } }
  nets: [wire, stub]
  gateways:
    sender:
      nets: [wire, stub]
      virtualRouter: { domain: 192.168, last: 39, add: 10ms, update: 100ms }
    receiver: { nets: [wire], start: false }
steps:
  # Before the receiver starts, so that no table ever crosses a clean link.
  - impair: { net: wire, loss: 20%, corrupt: 5% }
  - wait: 500ms
  - start: receiver

  - expect: { route: { from: receiver, to: stub, distance: 1, via: sender } }
    within: 60s
  - expect: { route: { from: receiver, to: 192.168.0, distance: 3..7, via: sender } }
    within: 60s
  - expect: { route: { from: receiver, to: 192.168.39, distance: 3..7, via: sender } }
    within: 60s
  - expect: { counter: { node: receiver, name: neighbor.sender.wire.entriesReceived, is: ">= 210" } }
    within: 60s

  - expect: { counter: { node: sender, name: "*.linkDropped", is: "> 0" } }
  - expect: { counter: { node: sender, name: "*.linkRetransmitted", is: "> 0" } }
  - expect: { counter: { node: "*", name: "*.linkCorrupted", is: "> 0" } }
    within: 60s
