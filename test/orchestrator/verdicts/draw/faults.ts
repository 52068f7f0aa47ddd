// Generates random steps that inject or end a fault.

const LENGTHS_MS = [50, 100, 250, 500, 750, 1000, 1500, 2500];

function drawCut(chance, network) {
  const net = chance.pick(network.nets);
  const [node, peer] = chance.shuffle(network.nodesOn(net));
  const direction = chance.sometimes(25, { direction: chance.pick(['in', 'out']) });
  return chance.pick([
    { net },
    { net, node, ...direction },
    { net, node, ...(peer && { peer }), ...direction },
  ]);
}

function drawImpairment(chance, network) {
  const net = chance.pick(network.nets);
  const delay = chance.duration([5, 40, 200, 600]);
  const effect = chance.pick([
    { loss: chance.pick(['10%', '30%', '60%']) },
    { loss: chance.pick(['10%', '30%', '100%']) },
    { corrupt: chance.pick(['20%', '100%']) },
    { duplicate: '40%' },
    { duplicate: '40%', delay: '40ms', jitter: '40ms' },
    { delay },
    { delay, jitter: chance.duration([5, 60]) },
    { delay, reorder: '30%' },
    { rate: '256kbit', limit: chance.pick([8, 20]) },
  ]);
  const [node, peer] = chance.shuffle(network.nodesOn(net));
  return { net, ...chance.pick([{}, {}, { node }, { node, ...(peer && { peer }) }]), ...effect };
}

function drawNodes(chance, network) {
  if (chance.percent(8)) return network.gateways;
  return chance.pick(chance.percent(70) ? network.gateways : network.nodes);
}

const FAULTS = {
  cut: drawCut,
  down(chance, network) {
    const node = chance.pick(network.nodes);
    return { net: chance.pick(network.netsOf(node)), node };
  },
  flap: (chance, network) => ({
    ...drawCut(chance, network),
    down: chance.duration(LENGTHS_MS),
    up: chance.duration(LENGTHS_MS),
    ...chance.sometimes(50, { times: chance.integer(1, 3) }),
  }),
  partition(chance, network) {
    const [first, second, ...others] = chance.shuffle(
      network.nodesOn(chance.pick(network.nets.filter((net) => network.nodesOn(net).length > 1))),
    );
    const rest = network.nodes.filter((node) => ![first, second, ...others].includes(node));
    const groups = [[first], [second]];
    for (const node of [...others, ...rest]) if (chance.percent(60)) chance.pick(groups).push(node);
    return groups;
  },
  impair: drawImpairment,
  kill: drawNodes,
  stop: drawNodes,
  pause: drawNodes,
};

export function drawFault(chance, network, name) {
  const weights = { cut: 6, down: 2, flap: 2, partition: 1, impair: 5, kill: 2, stop: 1, pause: 2 };
  const kind = chance.weighted(weights);
  return {
    [kind]: FAULTS[kind](chance, network),
    as: name,
    ...chance.sometimes(45, { for: chance.duration(LENGTHS_MS) }),
  };
}

/**
 * Generates a step that ends a fault or restarts a node. `faults` are the earlier steps that injected a
 * fault.
 */
export function drawRepair(chance, network, faults) {
  const fault = chance.pick(faults);
  const nodes = fault?.kill ?? fault?.stop ?? fault?.pause;
  if (fault === undefined || chance.percent(15)) return { restart: chance.pick(network.nodes) };
  if (nodes && chance.percent(50)) return { [chance.pick(['start', 'resume'])]: nodes };
  return { heal: chance.percent(25) ? 'all' : fault.as };
}
