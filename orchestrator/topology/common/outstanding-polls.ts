import { centerOf, type Net, type Topology } from './topology';

/**
 * About how many of the operations center's polls, or of their answers, can be outstanding to one station of a net.
 * Those of a gateway on the net itself have a station of their own, so only one such gateway counts.
 */
export function outstandingPolls(topology: Topology, net: Net, addedDelayMs: number): number {
  const center = centerOf(topology);
  if (center === undefined || net.type !== 'arpanet') return 0;
  const elsewhere = [...topology.gateways.keys()].filter((name) => !net.members.has(name)).length;
  const roundTripMs = 2 * (net.delayMs ?? 0) + addedDelayMs;
  return Math.ceil(((elsewhere + 1) * roundTripMs) / center.timers.echoMs);
}
