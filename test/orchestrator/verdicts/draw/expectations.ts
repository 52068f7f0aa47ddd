// Generates random `expect` steps.

const WITHIN_MS = [0, 20, 100, 250, 500, 750, 1000, 1500, 2500];
const HOLDS_MS = [0, 50, 250, 500, 1000, 2000];

function drawBound(chance, values, unit = '') {
  const [low, high] = [chance.pick(values), chance.pick(values)].sort((a, b) => a - b);
  const sign = chance.pick(['', '<', '<=', '<=', '>', '>=', '!=', '..']);
  if (sign === '..') return `${low}${unit}..${high}${unit}`;
  const value = sign.startsWith('<') ? high : low;
  // Nothing is below 0 or above 100%, and such a bound is an input error.
  const isImpossible = (sign === '<' && value === 0) || (sign === '>' && unit === '%' && value === 100);
  return `${isImpossible ? '' : sign} ${value}${unit}`.trim();
}

/** Picks two different nodes, usually hosts. */
export function drawEnds(chance, network) {
  const [from, to] = chance.shuffle(
    network.hosts.length > 1 && chance.percent(70) ? network.hosts : network.nodes,
  );
  return { from, to };
}

/** Picks a net, usually the net of the latest fault. */
const drawNet = (chance, network, { latestNet }) =>
  latestNet && chance.percent(60) ? latestNet : chance.pick(network.nets);

const CONDITIONS = {
  converged: () => true,
  noLoops: () => true,
  delivered: () => true,
  unreachable: (chance, network, earlier) => ({
    from: chance.pick(network.gateways),
    to: drawNet(chance, network, earlier),
  }),
  route(chance, network, earlier) {
    const from = chance.pick(network.gateways);
    return {
      from,
      to: drawNet(chance, network, earlier),
      ...chance.sometimes(40, { distance: drawBound(chance, [0, 1, 1, 2, 3]) }),
      ...chance.sometimes(30, { via: chance.pick(network.gatewaysBeside(from)).gateway }),
    };
  },
  neighbor(chance, network) {
    const from = chance.pick(network.gateways);
    const { gateway: to, net } = chance.pick(network.gatewaysBeside(from));
    return { from, to, state: chance.pick(['up', 'down']), ...chance.sometimes(40, { net }) };
  },
  ping: (chance, network) => ({
    ...drawEnds(chance, network),
    ...chance.sometimes(40, { count: chance.pick([1, 2, 5]), interval: chance.duration([10, 100]) }),
    ...chance.sometimes(30, { loss: drawBound(chance, [0, 20, 50, 100], '%') }),
    ...chance.sometimes(30, { rtt: drawBound(chance, [1, 10, 50, 200], 'ms') }),
  }),
  icmp: (chance, network, { flows, names }) => ({
    at: flows.length > 0 ? chance.pick(flows).send.from : chance.pick(network.nodes),
    type: chance.pick([
      'echo',
      'echo-reply',
      'net-unreachable',
      'time-exceeded',
      'redirect',
      'source-quench',
    ]),
    ...chance.sometimes(70, { is: drawBound(chance, [0, 0, 1, 3, 10]) }),
    ...(names.length > 0 && chance.sometimes(40, { since: chance.pick(names) })),
  }),
  counter: (chance, network, { names }) => ({
    node: chance.pick(network.hosts),
    name: 'if.*.forHost',
    is: drawBound(chance, [0, 2, 5, 10, 20, 50]),
    ...(names.length > 0 && chance.sometimes(60, { since: chance.pick(names) })),
  }),
  flow: (chance, network, { flows }) => ({
    name: chance.pick(flows).as,
    ...chance.sometimes(50, { outage: drawBound(chance, [30, 100, 300, 1000, 2000, 3000], 'ms') }),
    ...chance.sometimes(30, { loss: drawBound(chance, [0, 0, 10, 50, 100], '%') }),
    ...chance.sometimes(20, { received: drawBound(chance, [0, 1, 5, 20, 40]) }),
    ...chance.sometimes(15, { duplicated: drawBound(chance, [0, 0, 1, 5]) }),
    ...chance.sometimes(15, { reordered: drawBound(chance, [0, 0, 1, 5]) }),
  }),
};

export function drawTiming(chance, kind) {
  const within = { within: chance.duration(WITHIN_MS) };
  if (chance.percent(kind === 'flow' ? 25 : 3)) return {};
  if (kind === 'flow') return within;
  const holds = { holds: chance.duration(HOLDS_MS) };
  return chance.pick([within, within, holds, { ...within, stays: chance.duration(HOLDS_MS.slice(1)) }]);
}

/** `earlier` has the `flows` that were started, the `names` of the steps so far, and the `latestNet` of a fault. */
export function drawExpectation(chance, network, earlier) {
  // The oracle does not know how `converged` and `delivered` treat a static gateway.
  const allRoute = network.staticGateways.length === 0;
  const kind = chance.weighted({
    converged: allRoute ? 6 : 0,
    delivered: allRoute ? 3 : 0,
    neighbor: allRoute ? 2 : 0,
    noLoops: 3,
    route: 2,
    unreachable: 2,
    ping: 3,
    icmp: 2,
    counter: network.hosts.length > 0 ? 1 : 0,
    flow: earlier.flows.length > 0 ? 14 : 0,
  });
  return { expect: { [kind]: CONDITIONS[kind](chance, network, earlier) }, ...drawTiming(chance, kind) };
}
