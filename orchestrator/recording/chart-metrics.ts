// Computes the points of the charts from the nodes' samples. It sends no datagrams of its own.
import type { Samples } from '../../node/management/sample';
import { PROTOCOL } from '../../node/wire/ip';
import { roundMs } from '../input/quantity';
import type { Flow } from '../scenario/common/flow';
import type { Point } from './model';

interface TrackedFlow extends Flow {
  /** An estimate of when the first datagram was sent. It may be slightly late. */
  startMs: number;
  /** The one-way delay of the latest datagram that arrived. */
  delayMs: number;
  /** The highest sequence number that has arrived. */
  highest: number;
}

/** The longest of the times that are defined. */
export function longestOf(...times: (number | undefined)[]): number | undefined {
  const known = times.filter((ms) => ms !== undefined);
  return known.length > 0 ? roundMs(Math.max(...known)) : undefined;
}

export class ChartMetrics {
  private readonly flows = new Map<number, TrackedFlow>();
  private lostOfPings = 0;
  /** The number of drops at the first sample. A lab that was already running may have dropped datagrams before that. */
  private droppedBefore: number | undefined;

  /** Includes a flow in the charts. Call this as soon as the flow has started. */
  follow(flow: Flow, nowMs: number): void {
    const { id, send } = flow;
    if (this.flows.has(id) || send.protocol !== PROTOCOL.flow || send.information) return;
    this.flows.set(id, { ...flow, startMs: nowMs, delayMs: 0, highest: -1 });
  }

  /** `before` has the previous samples. `timeOf` converts the nodes' clock to the time scale of `atMs`. */
  pointAt(atMs: number, samples: Samples, before: Samples, timeOf: (clockMs: number) => number): Point {
    let [updates, dropped] = [0, 0];
    for (const { counters } of samples.values()) {
      for (const [name, count] of counters) {
        if (count === 0n) continue;
        if (name.endsWith('.updatesSent') || name === 'routingUpdates') updates += Number(count);
        else if (name.startsWith('dropped.') || /\.dropped(Flow|Queue)$/.test(name)) dropped += Number(count);
      }
    }
    dropped -= this.droppedBefore ??= dropped;
    const roundTripMs = this.readPings(samples, before);
    const flows = this.readFlows(atMs, samples, timeOf);
    return { atMs, updates, dropped, lostOfPings: this.lostOfPings, roundTripMs, ...flows };
  }

  private readPings(samples: Samples, before: Samples): number | undefined {
    let roundTripMs: number | undefined;
    for (const [node, { pings, bootId }] of samples) {
      const last = before.get(node);
      // The sample of a paused node has no pings. They reappear when it resumes, and must not be counted again.
      if (last === undefined || (last.state === 'down' && last.bootId === bootId)) continue;
      for (const ping of pings) {
        const earlier = last.bootId === bootId ? last.pings.find(({ id }) => id === ping.id) : undefined;
        const answers = ping.received - (earlier?.received ?? 0);
        if (answers > 0)
          roundTripMs = longestOf(roundTripMs, (ping.totalMs - (earlier?.totalMs ?? 0)) / answers);
        if (ping.finished && !earlier?.finished) this.lostOfPings += ping.sent - ping.received;
      }
    }
    return roundTripMs;
  }

  /** The sequence number of a datagram, and the time by which source quench held it back, tell when it was sent. */
  private readFlows(
    atMs: number,
    samples: Samples,
    timeOf: (clockMs: number) => number,
  ): Pick<Point, 'lostOfFlows' | 'flowDelayMs'> {
    const sinks = new Map(
      [...samples.values()].flatMap((sample) => sample.sinks.map((sink) => [sink.id, { sink, sample }])),
    );
    let lostOfFlows = 0;
    let flowDelayMs: number | undefined;
    for (const flow of this.flows.values()) {
      const { interval, from } = flow.send;
      const { sink, sample } = sinks.get(flow.id) ?? {};
      if (sink && sink.highest > flow.highest) {
        const impliedStartMs =
          timeOf(sink.lastAtMs) - sink.highest * interval - (sink.highestHeldBackMs ?? 0);
        flow.startMs = Math.min(flow.startMs, impliedStartMs);
        [flow.highest, flow.delayMs] = [sink.highest, impliedStartMs - flow.startMs];
        flowDelayMs = longestOf(flowDelayMs, flow.delayMs);
      }
      // Datagrams that may still be in transit do not count as lost.
      const sampledAtMs = sample?.state === 'up' ? timeOf(sample.clockMs) : atMs;
      const source = samples.get(from)?.sources.find(({ id }) => id === flow.id);
      const sendingMs = sampledAtMs - flow.delayMs - flow.startMs - (source?.heldBackMs ?? 0);
      const expectedArrivals = Math.floor(sendingMs / interval);
      const sent = Math.max(flow.highest + 1, Math.min(source?.sent ?? 0, expectedArrivals));
      lostOfFlows += Math.max(0, sent - (sink?.received ?? 0));
    }
    return { lostOfFlows, flowDelayMs };
  }
}
