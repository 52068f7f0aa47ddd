import { isDeepStrictEqual } from 'node:util';
import { scaledSecondMs } from '../../../node/base/config';
import type { Sample, Samples } from '../../../node/management/sample';
import { protocolOf } from '../../../node/protocols';
import { lossTimeoutMs } from '../../topology/timing';
import type { Topology } from '../../topology/topology';
import { SimLab } from './lab';

/** Enough for a change to cross the longest path that `infinity` allows, a hop a period. */
const MAX_PERIODS = 300;
const EGP_QUIET_SECONDS = 250;

/**
 * Runs the protocol from cold until no table changes for a while, and gives what the running gateways
 * hold then. The oracle has no part in it. `settled` is false if they were still changing at the limit.
 */
export async function converge(
  topology: Topology,
  watch?: (lab: SimLab) => void,
): Promise<{ samples: Samples; settled: boolean }> {
  const gateways = [...topology.gateways.values()].filter(({ start }) => start);
  // Long enough for a neighbor to come up, and for its update to arrive on a second try.
  const waits = gateways.map((gateway) => {
    const { up, echoMs, retransmitMs, spacingMs } = gateway.timers;
    const ownMs = protocolOf(gateway).longestDelayMs?.(gateway) ?? 0;
    return (up.of + 2) * echoMs + 2 * (retransmitMs + spacingMs) + ownMs;
  });
  // EGP may wait out a refusal, and then a whole poll interval, before it says more.
  const hasEgp = new Set(gateways.map(({ system }) => system)).size > 1;
  const exteriorMs = hasEgp
    ? EGP_QUIET_SECONDS * Math.max(...gateways.map(({ timers }) => scaledSecondMs(timers)))
    : 0;
  const periodMs = Math.max(0, ...waits) + exteriorMs + lossTimeoutMs(topology);
  const lab = new SimLab(topology, 1);
  watch?.(lab);
  const names = gateways.map(({ name }) => name);
  const essence = ({ routes, states }: Sample): unknown => [
    // What a virtual router makes up never settles.
    [...routes].filter(([net]) => topology.nets.has(net)),
    [...states].map(([key, state]) => [key, state === 'up']),
  ];
  const isSame = (now: Sample, then: Sample | undefined): boolean =>
    now === then || (then !== undefined && isDeepStrictEqual(essence(now), essence(then)));
  let before: Samples | undefined;
  for (let period = 1; ; period++) {
    await lab.sleepUntil(period * periodMs);
    const tables = lab.glance(names);
    const settled = [...tables].every(([name, table]) => isSame(table, before?.get(name)));
    if (settled || period === MAX_PERIODS) return { samples: lab.sampleNow(names), settled };
    before = tables;
  }
}
