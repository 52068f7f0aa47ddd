import { NEVER_SAMPLED } from '../../node/management/sample';
import { parsePrefix } from '../../node/wire/prefix';
import { SIM_CAPABILITIES } from '../../orchestrator/backends/sim/capabilities';
import { runSteps } from '../../orchestrator/scenario/runner';
import { scenarioText } from './files';
import { scenarioOf } from './sim';

const DISCARDING = ['blackhole', 'unreachable', 'prohibit', 'local'];

/**
 * A kernel's table. `routes` maps a net or a prefix to a type of route, to null for no route, or to next hops such as
 * `r2 r3@south`. The router's own addresses and attached nets are added.
 */
function tableOf({ nets }, router, routes) {
  const hopOf = (text) => {
    const [gateway, name] = text.split('@');
    const net = nets.get(name) ?? router.attachments.find((each) => each.net.members.has(gateway)).net;
    return { net: net.name, address: net.members.get(gateway) ?? 0, gateway: gateway || undefined };
  };
  const attached = Object.fromEntries(router.attachments.map(({ net }) => [net.name, `@${net.name}`]));
  const entries = Object.entries({ ...attached, ...routes })
    .filter(([, route]) => route !== null)
    .map(([to, route]) => {
      const { number, prefixLength } = nets.get(to) ?? parsePrefix(to);
      return DISCARDING.includes(route)
        ? { number, prefixLength, type: route, nextHops: [] }
        : { number, prefixLength, type: 'unicast', nextHops: route.split(' ').map(hopOf) };
    });
  for (const { address } of router.attachments)
    entries.push({ number: address, prefixLength: 32, type: 'local', nextHops: [] });
  return entries.sort((a, b) => a.number - b.number || a.prefixLength - b.prefixLength);
}

export function samplesOf(topology, tables) {
  const sampleOf = (node) => {
    const sample = { ...NEVER_SAMPLED, state: 'up' };
    if (node.kind === 'gateway') return { ...sample, forwarding: tableOf(topology, node, tables[node.name]) };
    return { ...sample, states: new Map([['firstHop', [...node.attachments[0].net.members.keys()][0]]]) };
  };
  return new Map([...topology.nodes.values()].map((node) => [node.name, sampleOf(node)]));
}

/** A lab that claims a real clock, in which no time passes by itself and no table ever changes. */
function fakeLab(samples) {
  let nowMs = 0;
  const done = async () => {};
  return {
    capabilities: { ...SIM_CAPABILITIES, virtualClock: false, routeSnapshots: false, realPrograms: true },
    now: () => nowMs,
    timeOf: (clockMs) => clockMs,
    sleepUntil: async (ms) => void (nowMs = Math.max(nowMs, ms)),
    sample: async (nodes) => new Map(nodes.map((node) => [node, samples.get(node)])),
    ...{ saveFaults: done, applyFaults: done, start: done, halt: done, pause: done, resume: done },
  };
}

/** Runs steps against fixed tables, and returns the result of the last step that ran. `prepare` may change the lab. */
export async function judgeTables(topology, tables, steps, prepare?) {
  const scenario = scenarioOf(scenarioText(steps, topology.replace(/\s+/g, ' ')));
  const samples = samplesOf(scenario.topology, tables);
  const lab = fakeLab(samples);
  prepare?.(lab, samples);
  let last;
  await runSteps(scenario, lab, { onStep: (step) => (last = step) });
  return last;
}
