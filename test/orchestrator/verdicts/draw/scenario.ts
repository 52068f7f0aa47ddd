// Generates a random scenario, as the plain data of its YAML file.
import { Network } from '../oracle/network';
import { chanceOf } from './chance';
import { drawEnds, drawExpectation, drawTiming } from './expectations';
import { drawFault, drawRepair } from './faults';
import { drawTopology } from './topology';

function drawFlow(chance, network, name) {
  const send = {
    ...drawEnds(chance, network),
    interval: chance.duration([20, 50, 100, 400]),
    ...chance.sometimes(50, { count: chance.pick([1, 5, 10, 20]) }),
    ...chance.sometimes(10, { size: 1000 }),
    ...chance.sometimes(8, { ttl: 2 }),
  };
  return { send, as: name };
}

/** Loops are rare, except where the gateways on a cycle lose a net and count to infinity. */
function drawLostNet(chance, network, name) {
  const net = chance.pick(network.nets.filter((each) => network.gatewaysOn(each).length === 1));
  const [node] = network.gatewaysOn(net);
  const timing = chance.percent(60) ? { holds: '1500ms' } : drawTiming(chance, 'noLoops');
  return [
    { ...chance.pick([{ down: { net, node } }, { cut: { net } }, { kill: node }]), as: name },
    { expect: { noLoops: true }, ...timing },
  ];
}

export function drawScenario(seed) {
  const chance = chanceOf(seed, 'scenario');
  const topology = drawTopology(chance);
  const network = new Network(topology);
  const steps = [];
  const having = (test) => steps.filter(test);
  const nextName = () => `s${steps.length + 1}`;
  const wait = () => steps.push({ wait: chance.duration([10, 100, 250, 600, 1000]) });

  const hasCycle =
    network.nets.filter((net) => network.gatewaysOn(net).length > 1).length >= network.gateways.length;
  // The two protocols that wait for a recovering neighbor take longer to start.
  const isSlow = ['ien109', 'ien196'].includes(topology.defaults.protocol);
  if (chance.percent(85)) steps.push({ wait: isSlow ? '3000ms' : '1500ms' });
  for (let rounds = chance.integer(1, 3); rounds > 0; rounds--) {
    if (hasCycle && chance.percent(20)) steps.push(...drawLostNet(chance, network, nextName()));
    if (chance.percent(35)) {
      steps.push(drawFlow(chance, network, nextName()));
      if (chance.percent(70)) wait();
    }
    const faults = having((step) => step.as && !step.send);
    if (chance.percent(faults.length > 0 ? 50 : 5)) steps.push(drawRepair(chance, network, faults));
    for (let count = chance.pick([0, 1, 1, 1, 2]); count > 0; count--)
      steps.push(drawFault(chance, network, nextName()));
    if (chance.percent(25)) wait();
    for (let count = chance.integer(1, 2); count > 0; count--) {
      const earlier = {
        flows: having((step) => step.send),
        names: steps.flatMap((step) => step.as ?? []),
        latestNet: steps.flatMap(({ cut, down, flap }) => (cut ?? down ?? flap)?.net ?? []).at(-1),
      };
      steps.push(drawExpectation(chance, network, earlier));
    }
  }
  return { topology, seed, steps };
}
