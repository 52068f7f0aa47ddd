/** For each kind of expectation, steps whose last one is false on the diamond once it has converged. */
export const FAILING = {
  converged: [
    ['cut: { node: g1, net: north }', 'expect: { converged: true }, within: 0s'],
    /g1 -> north has distance 0/,
  ],
  route: [['expect: { route: { from: g1, to: east, via: g3 } }, within: 500ms'], /^distance 1 via g2$/],
  unreachable: [['expect: { unreachable: { from: g1, to: east } }, within: 500ms'], /^distance 1 via g2$/],
  neighbor: [['expect: { neighbor: { from: g1, to: g2, state: down } }, within: 500ms'], /^up on north$/],
  ping: [['cut: { net: east }', 'expect: { ping: { from: h1, to: h2 } }, within: 500ms'], /^0 of 3 answered/],
  counter: [['expect: { counter: { node: g4, name: dropped.ttl, is: "> 0" } }, within: 500ms'], /^0$/],
  flow: [
    [
      'send: { from: h1, to: h2, count: 5, ttl: 1, interval: 1ms }, as: f',
      'expect: { flow: { name: f, loss: 0% } }',
    ],
    /^0 of 5 received/,
  ],
};

/** Gateway b is the last to learn that net `stub` is lost, and advertises it until then: a -> c -> b -> a. */
export const LOOPING = {
  topology: `{ nets: { stub: {}, feed: {}, ab: { delay: 1s }, bc: {}, ca: {} }, gateways: {
    edge: { nets: [stub, feed] }, a: { nets: [feed, ab, ca] }, b: { nets: [ab, bc] }, c: { nets: [bc, ca] } } }`,
  steps: ['expect: { converged: true }', 'wait: 3s', 'kill: edge', 'expect: { noLoops: true }, holds: 10s'],
};
