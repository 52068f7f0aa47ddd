// The waits that follow from a topology's timers and nets.
import { sampleIntervalMs } from '../../node/monitor/sample';
import type { Topology } from './topology';

/** Allowed for the machine's own slowness, whatever the nets. */
const PATIENCE_MS = 1000;

const echoes = (topology: Topology): number[] =>
  [...topology.nodes.values()].map(({ timers }) => timers.echoMs);

/** Defaults are counted in the echo intervals of the slowest node. */
export const slowestEchoMs = (topology: Topology): number => Math.max(...echoes(topology));

export const samplingMs = (topology: Topology): number => sampleIntervalMs(Math.min(...echoes(topology)));

/** How long to wait for a datagram, or its answer, before taking it for lost: twice across every net. */
export function lossTimeoutMs(topology: Topology): number {
  let acrossMs = 0;
  for (const { delayMs = 0, mtu, bitsPerSecond = Infinity } of topology.nets.values()) {
    acrossMs += delayMs + (mtu * 8000) / bitsPerSecond;
  }
  return PATIENCE_MS + 2 * acrossMs;
}
