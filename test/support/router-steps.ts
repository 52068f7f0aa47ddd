// One scenario with every kind of step and expectation that applies to real routers.

/** r1 reaches r3 directly at cost 10, or through r2 at cost 2. */
export const ROUTER_TOPOLOGY = `{
  defaults: { router: bird, protocol: ospf, timers: standard },
  nets: { west: { prefix: 10.0.1.0/24 }, east: { prefix: 10.0.3.0/24 },
    a: { prefix: 10.1.0.0/30 }, b: { prefix: 10.1.0.4/31 }, c: { prefix: 10.1.0.8/30, cost: 10 } },
  gateways: { r1: { nets: [west, a, c] }, r2: { nets: [a, b] }, r3: { nets: [east, b, c], router: frr } },
  hosts: { h1: { net: west }, h3: { net: east } } }`.replace(/\s+/g, ' ');

const CONVERGED = 'expect: { converged: true }';
const CHEAP = 'expect: { path: { from: h1, to: h3, via: [a, r2, b] } }';
const DETOUR = 'expect: { path: { from: h1, to: h3, via: [c], avoids: [r2] } }';

export const ROUTER_STEPS = [
  CONVERGED,
  CHEAP,
  'expect: { route: { from: r1, to: east, distance: 2, via: r2 } }',
  'expect: { neighbor: { from: r1, to: r3, state: up } }',
  'expect: { neighbor: { from: r3, to: r2, state: up } }',
  'expect: { running: [r1, r3] }',
  'wait: 1s',
  'expect: { noLoops: true }, holds: 2s',
  'expect: { delivered: true }',
  'send: { from: h1, to: h3, count: 5 }, as: flow',
  'expect: { flow: { name: flow, loss: 0% } }',
  'expect: { counter: { node: r2, name: forwarded, is: ">= 5", since: flow } }',
  'send: { from: r1, to: h3, count: 1, ttl: 1 }',
  'expect: { icmp: { at: r1, type: time-exceeded } }',
  'exec: { node: r1, command: birdc show status, timeout: 20m, background: true }, as: status',
  'expect: { finished: status }',

  'impair: { net: b, delay: 500ms }',
  'expect: { ping: { from: r1, to: h3, count: 1, rtt: ">= 1s" } }',
  'heal: all',
  'send: { from: h1, to: h3, count: 80 }, as: flapped',
  'flap: { net: a, down: 2s, up: 2s, times: 2 }',
  'expect: { flow: { name: flapped, loss: 10%..90% } }',
  'pause: r2',
  'expect: { ping: { from: h1, to: h3, count: 1, loss: 100% } }',
  'resume: r2',
  'expect: { ping: { from: h1, to: h3, count: 1 } }',

  // The kernel forwards without its daemon, until the neighbors give it up.
  'kill: r2.program',
  'expect: { ping: { from: h1, to: h3 } }',
  CONVERGED,
  DETOUR,
  CONVERGED,
  'start: r2.program',
  CHEAP,

  'down: { node: r1, net: a }',
  DETOUR,
  'cut: { net: b }',
  'expect: { neighbor: { from: r3, to: r2, state: down } }',
  CONVERGED,
  'heal: all',
  'restart: r2',
  CHEAP,

  'partition: [[r1], [r2]]',
  'stop: r3',
  'expect: { neighbor: { from: r1, to: r2, state: down } }',
  'expect: { unreachable: { from: r1, to: east } }',
  CONVERGED,
];
