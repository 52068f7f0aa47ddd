// Keeps what a catenet went through, as changes, in bounded room.
import Denque from 'denque';
import { NEVER_SAMPLED, type Route, type Sample, type Samples } from '../../node/management/sample';
import { plural } from '../base/wording';
import { initialFaults, type FaultSnapshot } from '../faults/active-faults';
import { FaultEffects } from '../faults/effects';
import { formatDuration, roundMs } from '../input/quantity';
import { samplingMs } from '../topology/timing';
import type { Topology } from '../topology/topology';
import { Gauges, worst } from './gauges';
import {
  ROUTE_PREFIX,
  RUN_KEY,
  type Changes,
  type FaultView,
  type Frame,
  type History,
  type LogEntry,
  type Point,
} from './model';
import { faultViewOf } from './picture';
import { Thinned } from './thinned';

export const LIMITS = {
  frames: 2000,
  changes: 400_000,
  points: 600,
  /** Of the nodes', and as many of the faults and steps. The latest are kept. */
  events: 3000,
  /** Gateways times nets. */
  routes: 250_000,
} as const;
/** Tables of so many entries are looked at once a sampling interval at most, and smaller ones more often. */
const ENTRIES_A_SAMPLING = 40_000;
const MOST_LOOKS_A_SAMPLING = 25;
/** A neighbor costs a sample about as much as so many routes. */
const NEIGHBOR_WEIGHT = 8;

export class Recorder {
  readonly gauges = new Gauges();
  /** The least time between two looks that is worth its cost. */
  readonly finestMs: number;
  private readonly frames = new Thinned<Frame>(1, mergeFrames);
  private readonly points: Thinned<Point>;
  private readonly ownEvents = new Denque<LogEntry>([], { capacity: LIMITS.events });
  private readonly nodeEvents = new Denque<LogEntry>([], { capacity: LIMITS.events });
  private readonly indexes: ReadonlyMap<string, number>;
  private readonly hasRoutes: boolean;
  private readonly notes: string[] = [];
  private samples: Samples = new Map();
  private book: FaultSnapshot | undefined;
  private effects: FaultEffects;
  private faults: readonly FaultView[] = [];
  private readonly runs = new Map<string, string>();
  private version = 0;
  private events = 0;
  /** No fewer than the frames hold. */
  private changes = 0;
  private endMs = 0;

  /** A live page wants the latest points and tables, and a report the whole run. */
  constructor(
    private readonly topology: Topology,
    private readonly purpose: 'report' | 'live' = 'report',
  ) {
    const { nodes, nets, gateways } = topology;
    const intervalMs = samplingMs(topology);
    const pairs = [...nets.values()].reduce((sum, { members }) => sum + members.size ** 2, 0);
    const entries = gateways.size * nets.size + NEIGHBOR_WEIGHT * pairs;
    this.finestMs = Math.ceil(intervalMs * Math.max(1 / MOST_LOOKS_A_SAMPLING, entries / ENTRIES_A_SAMPLING));
    this.points = new Thinned(Math.max(intervalMs, this.finestMs), mergePoints);
    this.indexes = new Map([...nodes.keys()].map((name, index) => [name, index]));
    this.effects = new FaultEffects(topology, initialFaults(topology));
    this.hasRoutes = gateways.size * nets.size <= LIMITS.routes;
    if (!this.hasRoutes) this.note(`Routes are left out: gateways times nets is over ${LIMITS.routes}.`);
  }

  /** Changes that lie closer than these would be merged. */
  get spans(): { readonly frameMs: number; readonly pointMs: number } {
    return { frameMs: this.frames.spanMs, pointMs: this.points.spanMs };
  }

  note(text: string): void {
    if (!this.notes.includes(text)) this.notes.push(text);
  }

  log(atMs: number, kind: LogEntry['kind'], text: string): void {
    const entry = { atMs: roundMs(Math.max(0, atMs)), version: ++this.version, kind, text };
    (kind === 'node' ? this.nodeEvents : this.ownEvents).push(entry);
    this.events++;
  }

  /** True if the faults have changed. */
  takeFaults(atMs: number, book: FaultSnapshot): boolean {
    if (book === this.book) return false;
    const isFirst = this.book === undefined;
    [this.book, this.effects] = [book, new FaultEffects(this.topology, book)];
    const faults = book.entries.map((entry) => faultViewOf(this.topology, entry));
    const isNew = JSON.stringify(faults) !== JSON.stringify(this.faults);
    const gone = new Map(this.faults.map((fault) => [fault.name, fault]));
    for (const { name, text, isResting, nodes } of faults) {
      const before = gone.get(name);
      gone.delete(name);
      if (before === undefined) this.log(atMs, 'fault', text);
      else if (before.isResting !== isResting)
        this.log(
          atMs,
          isResting ? 'heal' : 'fault',
          `${text.split(': ')[0]} is ${isResting ? 'up' : 'down'}`,
        );
      else if (before.nodes.length > nodes.length) this.log(atMs, 'heal', `${before.text} is now ${text}`);
    }
    for (const { text } of gone.values()) this.log(atMs, 'heal', `healed: ${text}`);
    this.faults = faults;

    const nodes: Frame['nodes'] = {};
    for (const [node, index] of this.indexes) {
      const state = this.effects.stateOf(node);
      if (state === (this.runs.get(node) ?? 'running')) continue;
      this.runs.set(node, state);
      nodes[index] = { [RUN_KEY]: state === 'running' ? '' : state };
      if (!isNew && !isFirst) this.log(atMs, state === 'running' ? 'heal' : 'fault', `${node} is ${state}`);
    }
    return this.addFrame(atMs, nodes, isNew ? faults : undefined);
  }

  /** True if a table has changed. `timeOf` turns the nodes' clock into the time of `atMs`. */
  takeSamples(atMs: number, taken: Samples, timeOf: (clockMs: number) => number): boolean {
    const samples = new Map(taken);
    const nodes: Frame['nodes'] = {};
    for (const [node, index] of this.indexes) {
      const before = this.samples.get(node) ?? NEVER_SAMPLED;
      let sample = taken.get(node) ?? before;
      // The monitor takes a while to miss it.
      if (!this.effects.isRunning(node)) sample = { ...sample, routes: new Map(), states: new Map() };
      samples.set(node, sample);
      const changes = changesOf(before, sample, this.hasRoutes);
      if (changes) nodes[index] = changes;
      for (const { atMs: clockMs, text } of sample.events) {
        if (!before.events.some((each) => each.atMs === clockMs && each.text === text))
          this.log(timeOf(clockMs), 'node', `${node}: ${text}`);
      }
    }
    this.points.add(this.gauges.read(roundMs(atMs), samples, this.samples, timeOf));
    if (this.purpose === 'live') this.points.items = this.points.items.slice(-LIMITS.points);
    else this.points.thinWhile(({ length }) => length > LIMITS.points);
    this.samples = samples;
    return this.addFrame(atMs, nodes);
  }

  sampleOf(node: string): Sample {
    return this.samples.get(node) ?? NEVER_SAMPLED;
  }

  /** With the frames and events that came after that version. */
  history(since = 0): History {
    const { version, endMs, frames, points } = this;
    const events = [...this.ownEvents.toArray(), ...this.nodeEvents.toArray()];
    const notes = [...this.notes];
    if (frames.spanMs > 1)
      notes.push(`To bound the size, changes within ${formatDuration(frames.spanMs)} are shown as one.`);
    if (this.events > events.length)
      notes.push(`${plural(this.events - events.length, 'earlier event')} left out.`);
    return {
      version,
      endMs,
      notes: this.purpose === 'live' ? this.notes : notes,
      frames: frames.items.filter((frame) => frame.version > since),
      points: points.items,
      pointMs: points.spanMs,
      events: events
        .filter((event) => event.version > since)
        .sort((a, b) => a.atMs - b.atMs || a.version - b.version),
    };
  }

  private addFrame(atMs: number, nodes: Frame['nodes'], faults?: readonly FaultView[]): boolean {
    this.endMs = Math.max(this.endMs, roundMs(atMs));
    const frame = { atMs: this.endMs, version: this.version + 1, nodes, faults };
    const size = sizeOf(frame);
    if (size === 0) return false;
    this.version++;
    this.changes += size;
    this.frames.add(frame);
    this.frames.thinWhile((frames) => {
      if (this.changes > LIMITS.changes) this.changes = frames.reduce((sum, each) => sum + sizeOf(each), 0);
      return frames.length > LIMITS.frames || this.changes > LIMITS.changes;
    });
    return true;
  }
}

const sizeOf = ({ nodes, faults }: Frame): number =>
  Object.values(nodes).reduce((sum, changes) => sum + Object.keys(changes).length, 0) +
  (faults?.reduce((sum, { sites, nodes: held }) => sum + sites.length + held.length, 1) ?? 0);

function mergeFrames(earlier: Frame, later: Frame): Frame {
  const { nodes } = earlier;
  for (const [index, changes] of Object.entries(later.nodes))
    Object.assign((nodes[Number(index)] ??= {}), changes);
  return { ...later, nodes, faults: later.faults ?? earlier.faults };
}

const mergePoints = (earlier: Point, later: Point): Point => ({
  ...later,
  flowDelayMs: worst(earlier.flowDelayMs, later.flowDelayMs),
  roundTripMs: worst(earlier.roundTripMs, later.roundTripMs),
});

const isSameRoute = (one: Route | undefined, { distance, via }: Route): boolean =>
  one?.distance === distance && one.via.length === via.length && one.via.every((hop, at) => hop === via[at]);

function changesOf(before: Sample, after: Sample, withRoutes: boolean): Changes | undefined {
  const changes: [string, string][] = [];
  for (const [key, state] of after.states) if (before.states.get(key) !== state) changes.push([key, state]);
  for (const key of before.states.keys()) if (!after.states.has(key)) changes.push([key, '']);
  if (withRoutes && before.routes !== after.routes) {
    for (const [net, route] of after.routes) {
      if (!isSameRoute(before.routes.get(net), route))
        changes.push([ROUTE_PREFIX + net, [route.distance, ...route.via].join(' ')]);
    }
    for (const net of before.routes.keys())
      if (!after.routes.has(net)) changes.push([ROUTE_PREFIX + net, '']);
  }
  return changes.length > 0 ? Object.fromEntries(changes) : undefined;
}
