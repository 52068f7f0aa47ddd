// The waits that follow from a topology's timers and nets.
import { DEFAULT_QUEUE } from '../../node/base/config';
import { sampleIntervalMs } from '../../node/management/sample';
import { IP_HEADER_BYTES } from '../../node/wire/ip';
import type { Topology } from './topology';

/** Allowed for the machine's own slowness, whatever the nets. */
export const LOSS_TIMEOUT_MS = 1000;

const echoes = (topology: Topology): number[] =>
  [...topology.nodes.values()].map(({ timers }) => timers.echoMs);

/** Defaults are counted in the echo intervals of the slowest node. */
export const slowestEchoMs = (topology: Topology): number => Math.max(...echoes(topology));

export const samplingMs = (topology: Topology): number => sampleIntervalMs(Math.min(...echoes(topology)));

/** The time to cross every net. */
export function crossingMs(topology: Topology): number {
  let acrossMs = 0;
  for (const { delayMs = 0, mtu, bitsPerSecond = Infinity } of topology.nets.values()) {
    acrossMs += delayMs + (mtu * 8000) / bitsPerSecond;
  }
  return acrossMs;
}

/** The longest wait in the queue of any net that these flows together could overload. */
export function queuingMs(
  topology: Topology,
  flows: readonly { readonly size: number; readonly interval: number; readonly count?: number }[],
): number {
  let [offered, largest, datagrams] = [0, 0, 0];
  for (const { size, interval, count = Infinity } of flows) {
    const bits = 8 * (IP_HEADER_BYTES + size);
    offered += (bits * 1000) / interval;
    largest = Math.max(largest, bits);
    datagrams += count;
  }
  let longestMs = 0;
  for (const { bitsPerSecond = Infinity, queue = DEFAULT_QUEUE } of topology.nets.values()) {
    if (offered > bitsPerSecond)
      longestMs = Math.max(longestMs, (Math.min(queue, datagrams) * largest * 1000) / bitsPerSecond);
  }
  return longestMs;
}

/** How long to wait for a datagram, or its answer, before taking it for lost: twice across every net. */
export const lossTimeoutMs = (topology: Topology): number => LOSS_TIMEOUT_MS + 2 * crossingMs(topology);
