# The SRIP report's own virtual router, which invents hosts from 128.2.0.0 to 128.2.255.255. Then it is edited while it runs.
name: srip-virtual-router
topology:
  defaults: { protocol: srip }
  nets: [wire, stub]
  gateways:
    sender:
      nets: [wire, stub]
      xnet: true
      virtualRouter: { domain: 128.2, first: 0.0, last: 255.255, hops: 2..4, add: 100ms }
    receiver: { nets: [wire] }
steps:
  # The net is as near as its nearest host. The virtual router and the sender each add a hop.
  - expect: { route: { from: sender, to: 128.2, distance: 3..5, via: VR } }
  - expect: { route: { from: receiver, to: 128.2, distance: 4..6, via: sender } }

  - deposit: { node: sender, virtualRouter: { domain: 128.2, first: 7.1, last: 7.3, hops: 9, add: 100ms } }
  - expect: { route: { from: receiver, to: 128.2.7.3, distance: 11, via: sender } }
  - expect: { route: { from: receiver, to: 128.2, distance: 11, via: sender } }

  - deposit: { node: sender, virtualRouter: false }
  - expect: { unreachable: { from: receiver, to: 128.2.7.3 } }
  - expect: { unreachable: { from: receiver, to: 128.2 } }
  - expect: { converged: true }
