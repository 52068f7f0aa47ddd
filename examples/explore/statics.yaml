# One non-routing gateway is the only path to two nets. Another non-routing gateway is a shortcut.
defaults: { infinity: 16, nonRouting: only-route }
nets: [core, left, right, far, beyond, side]
gateways:
  a: { nets: [core, left] }
  b: { nets: [core, right] }
  c: { nets: [left, right, side] }
  s: { nets: [core, far], protocol: static }
  t: { nets: [side, core], protocol: static }
  d: { nets: [far, beyond] }
