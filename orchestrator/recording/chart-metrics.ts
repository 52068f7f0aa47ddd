// The figures of the charts, from samples alone: no datagram is sent to measure them.
import type { Samples } from '../../node/management/sample';
import { PROTOCOL } from '../../node/wire/ip';
import { roundMs } from '../input/quantity';
import type { Flow } from '../scenario/session';
import type { Point } from './model';

interface Followed extends Flow {
  /** When its first datagram was due, or a little later. */
  startMs: number;
  delayMs: number;
  highest: number;
}

export function worst(...times: (number | undefined)[]): number | undefined {
  const known = times.filter((ms) => ms !== undefined);
  return known.length > 0 ? roundMs(Math.max(...known)) : undefined;
}

export class Gauges {
  private readonly flows = new Map<number, Followed>();
  private lostOfPings = 0;
  /** A lab may have dropped some before it was first read. */
  private droppedBefore: number | undefined;

  /** Call as soon as the flow has begun. */
  follow(flow: Flow, nowMs: number): void {
    const { id, send } = flow;
    if (this.flows.has(id) || send.protocol !== PROTOCOL.flow || send.information) return;
    this.flows.set(id, { ...flow, startMs: nowMs, delayMs: 0, highest: -1 });
  }

  read(atMs: number, samples: Samples, before: Samples, timeOf: (clockMs: number) => number): Point {
    let [updates, dropped] = [0, 0];
    for (const { counters } of samples.values()) {
      for (const [name, count] of counters) {
        if (count === 0n) continue;
        if (name.endsWith('.updatesSent')) updates += Number(count);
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
      // A node that is paused shows no pings, and has them again afterwards.
      if (last === undefined || (last.state === 'down' && last.bootId === bootId)) continue;
      for (const ping of pings) {
        const earlier = last.bootId === bootId ? last.pings.find(({ id }) => id === ping.id) : undefined;
        const answers = ping.received - (earlier?.received ?? 0);
        if (answers > 0) roundTripMs = worst(roundTripMs, (ping.totalMs - (earlier?.totalMs ?? 0)) / answers);
        if (ping.finished && !earlier?.finished) this.lostOfPings += ping.sent - ping.received;
      }
    }
    return roundTripMs;
  }

  /** A flow keeps to its schedule, so the number of the latest arrival says when that was sent. */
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
        const sinceDueMs = timeOf(sink.lastAtMs) - sink.highest * interval;
        flow.startMs = Math.min(flow.startMs, sinceDueMs);
        [flow.highest, flow.delayMs] = [sink.highest, sinceDueMs - flow.startMs];
        flowDelayMs = worst(flowDelayMs, flow.delayMs);
      }
      // What is still on its way is not lost.
      const seenMs = sample?.state === 'up' ? timeOf(sample.clockMs) : atMs;
      const due = Math.floor((seenMs - flow.delayMs - flow.startMs) / interval);
      const source = samples.get(from)?.sources.find(({ id }) => id === flow.id);
      const sent = Math.max(flow.highest + 1, Math.min(source?.sent ?? 0, due));
      lostOfFlows += Math.max(0, sent - (sink?.received ?? 0));
    }
    return { lostOfFlows, flowDelayMs };
  }
}
