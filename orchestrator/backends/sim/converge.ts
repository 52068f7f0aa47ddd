import { isDeepStrictEqual } from 'node:util';
import { scaledSecondMs } from '../../../node/base/config';
import type { Sample, Samples } from '../../../node/management/sample';
import type { Topology } from '../../topology/common/topology';
import { lossTimeoutMs, protocolDelays } from '../../topology/timing';
import { SimLab } from './lab';

/** Enough periods for a change to cross the longest path that `infinity` allows, at one hop per period. */
const MAX_PERIODS = 300;
const EGP_QUIET_SECONDS = 250;

/**
 * Runs the protocols from a cold start until no table changes for a whole period, and returns samples of the running
 * gateways. It does not compare the tables with the expected routes. `isStable` is false if they were still changing at
 * the limit.
 */
export async function converge(
  topology: Topology,
  watch?: (lab: SimLab) => void,
): Promise<{ samples: Samples; isStable: boolean }> {
  const gateways = [...topology.gateways.values()].filter(({ start }) => start);
  // A period is long enough for a neighbor to come up, and for its update to arrive on the second try.
  const waits = gateways.map((gateway) => {
    const { up, echoMs, retransmitMs, spacingMs } = gateway.timers;
    const protocolDelayMs = protocolDelays(gateway).longestDelayMs;
    return (up.of + 2) * echoMs + 2 * (retransmitMs + spacingMs) + protocolDelayMs;
  });
  // After a refusal, EGP may wait for its retry and then for a whole poll interval before it sends anything new.
  const hasEgp = new Set(gateways.map(({ system }) => system)).size > 1;
  const exteriorMs = hasEgp
    ? EGP_QUIET_SECONDS * Math.max(...gateways.map(({ timers }) => scaledSecondMs(timers)))
    : 0;
  const periodMs = Math.max(0, ...waits) + exteriorMs + lossTimeoutMs(topology);
  const lab = new SimLab(topology, 1);
  watch?.(lab);
  const names = gateways.map(({ name }) => name);
  const comparable = ({ routes, states }: Sample): unknown => [
    // The nets that a virtual router invents never stop changing, so they are left out.
    [...routes].filter(([net]) => topology.nets.has(net)),
    [...states].map(([key, state]) => [key, state === 'up']),
  ];
  const isSame = (now: Sample, then: Sample | undefined): boolean =>
    now === then || (then !== undefined && isDeepStrictEqual(comparable(now), comparable(then)));
  let before: Samples | undefined;
  for (let period = 1; ; period++) {
    await lab.sleepUntil(period * periodMs);
    const tables = lab.routeSnapshot(names);
    const isStable = [...tables].every(([name, table]) => isSame(table, before?.get(name)));
    if (isStable || period === MAX_PERIODS) return { samples: lab.sampleNow(names), isStable };
    before = tables;
  }
}
