// The waiting times that follow from a topology's timers and nets.
import { DEFAULT_QUEUE } from '../../node/base/config';
import { MAX_OUTSTANDING } from '../../node/link/imp';
import { sampleIntervalMs } from '../../node/management/sample';
import { protocolOf } from '../../node/protocols';
import type { ProtocolDelays } from '../../node/protocols/common/protocol';
import { IP_HEADER_BYTES } from '../../node/wire/ip';
import { outstandingPolls } from './common/outstanding-polls';
import { isRealRouter, type Gateway, type Net, type Topology } from './common/topology';

/** The part of the loss timeout that allows for a slow machine. It does not depend on the nets. */
export const LOSS_TIMEOUT_MS = 1000;

const echoIntervals = (topology: Topology): number[] =>
  [...topology.nodes.values()].map(({ timers }) => timers.echoMs);

/** The echo interval of the slowest node. Default times, such as that of `within`, are multiples of it. */
export const slowestEchoMs = (topology: Topology): number => Math.max(...echoIntervals(topology));

export const samplingMs = (topology: Topology): number =>
  sampleIntervalMs(Math.min(...echoIntervals(topology)));

/** How long the gateway's routing protocol can delay a change. A real router's delays are in routers/. */
export function protocolDelays(gateway: Gateway): ProtocolDelays {
  if (isRealRouter(gateway)) return { hopDelayMs: 0, longestDelayMs: 0 };
  const protocol = protocolOf(gateway);
  const config = { ...gateway.options, timers: gateway.timers };
  return {
    hopDelayMs: protocol.hopDelayMs?.(config) ?? gateway.timers.spacingMs,
    longestDelayMs: protocol.longestDelayMs?.(config) ?? 0,
  };
}

/** The time that a datagram of the largest size needs to cross every net once. */
export function crossingMs(topology: Topology): number {
  let totalMs = 0;
  for (const { delayMs = 0, mtu, bitsPerSecond = Infinity } of topology.nets.values()) {
    totalMs += delayMs + (mtu * 8000) / bitsPerSecond;
  }
  return totalMs;
}

/** The longest wait in the queue of any net that these flows together could overload. */
export function queuingMs(
  topology: Topology,
  flows: readonly { readonly size: number; readonly interval: number; readonly count?: number }[],
): number {
  let [offeredBitsPerSecond, largestBits, datagrams] = [0, 0, 0];
  for (const { size, interval, count = Infinity } of flows) {
    const bits = 8 * (IP_HEADER_BYTES + size);
    offeredBitsPerSecond += (bits * 1000) / interval;
    largestBits = Math.max(largestBits, bits);
    datagrams += count;
  }
  let longestMs = 0;
  for (const { bitsPerSecond = Infinity, queue = DEFAULT_QUEUE } of topology.nets.values()) {
    if (offeredBitsPerSecond > bitsPerSecond)
      longestMs = Math.max(longestMs, (Math.min(queue, datagrams) * largestBits * 1000) / bitsPerSecond);
  }
  return longestMs;
}

/** The longest time for which a message on an `arpanet` is outstanding, if it is not queued. It is 0 on other nets. */
export function outstandingMs(
  { type, delayMs = 0, mtu, bitsPerSecond = Infinity }: Net,
  addedDelayMs: number,
): number {
  return type === 'arpanet' ? 2 * delayMs + (mtu * 8000) / bitsPerSecond + addedDelayMs : 0;
}

/** Whether these flows and the operations center together could have more messages outstanding than an `arpanet` allows. */
export function mayExceedFlowControl(
  topology: Topology,
  flows: readonly { readonly size: number; readonly interval: number; readonly count?: number }[],
  addedDelayMs: number,
): boolean {
  const nets = [...topology.nets.values()];
  const longestMs = Math.max(...nets.map((net) => outstandingMs(net, addedDelayMs)));
  if (longestMs === 0) return false;
  const fragmentBytes = Math.min(...nets.map(({ mtu }) => mtu)) - IP_HEADER_BYTES;
  let messages = Math.max(...nets.map((net) => outstandingPolls(topology, net, addedDelayMs)));
  for (const { size, interval, count = Infinity } of flows)
    messages += Math.min(count, Math.ceil(longestMs / interval)) * Math.ceil(size / fragmentBytes);
  return messages > MAX_OUTSTANDING;
}

/** How long to wait for a datagram, or its answer, before it counts as lost. It may cross every net twice. */
export const lossTimeoutMs = (topology: Topology): number => LOSS_TIMEOUT_MS + 2 * crossingMs(topology);
