// Records the history of a catenet as a series of changes. Its memory is bounded: a long history gets a coarser
// resolution.
import Denque from 'denque';
import { DistanceFinder, NO_DISTANCE } from '../../node/management/distances';
import { NEVER_SAMPLED, type Route, type Sample, type Samples } from '../../node/management/sample';
import { plural } from '../base/wording';
import { initialFaults, type FaultSnapshot } from '../faults/active-faults';
import { FaultEffects } from '../faults/effects';
import { formatDuration, roundMs } from '../input/quantity';
import { lookUp, type Topology } from '../topology/common/topology';
import { samplingMs } from '../topology/timing';
import { ChartMetrics, longestOf } from './chart-metrics';
import { DownsampledSeries } from './downsampled-series';
import {
  ROUTE_PREFIX,
  PROGRAM_KEY,
  RUN_KEY,
  type Changes,
  type FaultView,
  type Frame,
  type History,
  type LogEntry,
  type Point,
} from './model';
import { faultViewOf } from './views';

export const LIMITS = {
  frames: 2000,
  changes: 400_000,
  points: 600,
  /** Applies once to the nodes' events, and once to the events of faults and steps. The oldest events are dropped. */
  events: 3000,
  /** Routes are not recorded if the number of gateways times the number of nets is larger than this. */
  routes: 250_000,
} as const;
/**
 * Limits the cost of recording: about this many table entries are read per sampling interval. So small labs are
 * sampled more often.
 */
const ENTRIES_PER_INTERVAL = 40_000;
const MAX_SAMPLES_PER_INTERVAL = 25;
/** Sampling one neighbor costs about as much as sampling this many routes. */
const NEIGHBOR_WEIGHT = 8;

const NO_TABLES: Partial<Sample> = { routes: new Map(), states: new Map(), forwarding: undefined };

export class Recorder {
  readonly metrics = new ChartMetrics();
  /** The shortest time between two samples. It grows with the size of the lab. */
  readonly minIntervalMs: number;
  private readonly frames = new DownsampledSeries<Frame>(1, mergeFrames);
  private readonly points: DownsampledSeries<Point>;
  private readonly faultAndStepEvents = new Denque<LogEntry>([], { capacity: LIMITS.events });
  private readonly nodeEvents = new Denque<LogEntry>([], { capacity: LIMITS.events });
  private readonly nodeIndexes: ReadonlyMap<string, number>;
  private readonly hasRoutes: boolean;
  private readonly distanceFinder = new DistanceFinder();
  private readonly notes: string[] = [];
  private samples: Samples = new Map();
  private faultSnapshot: FaultSnapshot | undefined;
  private effects: FaultEffects;
  private faults: readonly FaultView[] = [];
  private readonly nodeStates = new Map<string, string>();
  private readonly programStates = new Map<string, string>();
  /** Increases with each frame and each event, so that the live page can ask for only the new ones. */
  private version = 0;
  private eventCount = 0;
  /** An upper bound on the number of changes in all frames. Merging frames can make the real number smaller. */
  private changeCount = 0;
  private endMs = 0;

  /**
   * When there are too many chart points, a recording for a report merges them, and one for the live page drops the
   * oldest.
   */
  constructor(
    private readonly topology: Topology,
    private readonly purpose: 'report' | 'live' = 'report',
  ) {
    const { nodes, nets, gateways } = topology;
    const intervalMs = samplingMs(topology);
    const neighborPairs = [...nets.values()].reduce((sum, { members }) => sum + members.size ** 2, 0);
    const entries = gateways.size * nets.size + NEIGHBOR_WEIGHT * neighborPairs;
    this.minIntervalMs = Math.ceil(
      intervalMs * Math.max(1 / MAX_SAMPLES_PER_INTERVAL, entries / ENTRIES_PER_INTERVAL),
    );
    this.points = new DownsampledSeries(Math.max(intervalMs, this.minIntervalMs), mergePoints);
    this.nodeIndexes = new Map([...nodes.keys()].map((name, index) => [name, index]));
    this.effects = new FaultEffects(topology, initialFaults(topology));
    this.hasRoutes = gateways.size * nets.size <= LIMITS.routes;
    if (!this.hasRoutes)
      this.note(
        `Routes are left out: the number of gateways times the number of nets is over ${LIMITS.routes}.`,
      );
  }

  /** The current resolution of the frames and of the chart points. Changes that are closer together are merged. */
  get resolution(): { readonly frameMs: number; readonly pointMs: number } {
    return { frameMs: this.frames.bucketMs, pointMs: this.points.bucketMs };
  }

  note(text: string): void {
    if (!this.notes.includes(text)) this.notes.push(text);
  }

  log(atMs: number, kind: LogEntry['kind'], text: string): void {
    const entry = { atMs: roundMs(Math.max(0, atMs)), version: ++this.version, kind, text };
    (kind === 'node' ? this.nodeEvents : this.faultAndStepEvents).push(entry);
    this.eventCount++;
  }

  /** Records the active faults, and returns whether they have changed. */
  recordFaults(atMs: number, faultSnapshot: FaultSnapshot): boolean {
    if (faultSnapshot === this.faultSnapshot) return false;
    const isFirst = this.faultSnapshot === undefined;
    [this.faultSnapshot, this.effects] = [faultSnapshot, new FaultEffects(this.topology, faultSnapshot)];
    const faults = faultSnapshot.entries.map((entry) => faultViewOf(this.topology, entry));
    const haveFaultsChanged = JSON.stringify(faults) !== JSON.stringify(this.faults);
    this.logFaultChanges(atMs, faults);
    this.faults = faults;

    const nodes: Frame['nodes'] = {};
    for (const [node, index] of this.nodeIndexes) {
      const state = this.effects.stateOf(node);
      if (state === (this.nodeStates.get(node) ?? 'running')) continue;
      this.nodeStates.set(node, state);
      nodes[index] = { [RUN_KEY]: state === 'running' ? '' : state };
      if (!haveFaultsChanged && !isFirst)
        this.log(atMs, state === 'running' ? 'heal' : 'fault', `${node} is ${state}`);
    }
    for (const [node, index] of this.nodeIndexes) {
      const state = this.effects.isRunning(node) ? this.effects.programStateOf(node) : 'running';
      if (state === (this.programStates.get(node) ?? 'running')) continue;
      this.programStates.set(node, state);
      nodes[index] = { ...nodes[index], [PROGRAM_KEY]: state === 'running' ? '' : state };
    }
    return this.addFrame(atMs, nodes, haveFaultsChanged ? faults : undefined);
  }

  /**
   * Records the samples, and returns whether any table has changed. `timeOf` converts the nodes' clock to the time
   * scale of `atMs`.
   */
  recordSamples(atMs: number, newSamples: Samples, timeOf: (clockMs: number) => number): boolean {
    const samples = this.distanceFinder.withDistances(this.completeSamples(newSamples));
    const nodes: Frame['nodes'] = {};
    for (const [node, index] of this.nodeIndexes) {
      const [before, sample] = [this.sampleOf(node), lookUp(samples, node)];
      const changes = changesOf(before, sample, this.hasRoutes);
      if (changes) nodes[index] = changes;
      for (const { atMs: clockMs, text } of sample.events) {
        if (!before.events.some((each) => each.atMs === clockMs && each.text === text))
          this.log(timeOf(clockMs), 'node', `${node}: ${text}`);
      }
    }
    this.points.add(this.metrics.pointAt(roundMs(atMs), samples, this.samples, timeOf));
    if (this.purpose === 'live') this.points.items = this.points.items.slice(-LIMITS.points);
    else this.points.downsampleWhile(({ length }) => length > LIMITS.points);
    this.samples = samples;
    return this.addFrame(atMs, nodes);
  }

  sampleOf(node: string): Sample {
    return this.samples.get(node) ?? NEVER_SAMPLED;
  }

  /** The history, with only the frames and events that are newer than the version `since`. */
  history(since = 0): History {
    const { version, endMs, frames, points } = this;
    const events = [...this.faultAndStepEvents.toArray(), ...this.nodeEvents.toArray()];
    const notes = [...this.notes];
    if (frames.bucketMs > 1)
      notes.push(`To bound the size, changes within ${formatDuration(frames.bucketMs)} are shown as one.`);
    if (this.eventCount > events.length)
      notes.push(`${plural(this.eventCount - events.length, 'earlier event')} left out.`);
    return {
      version,
      endMs,
      notes: this.purpose === 'live' ? this.notes : notes,
      frames: frames.items.filter((frame) => frame.version > since),
      points: points.items,
      pointMs: points.bucketMs,
      events: events
        .filter((event) => event.version > since)
        .sort((a, b) => a.atMs - b.atMs || a.version - b.version),
    };
  }

  /** A sample for every node: the new one if there is one, and without tables if the node is not running. */
  private completeSamples(newSamples: Samples): Samples {
    const samples = new Map<string, Sample>();
    for (const node of this.nodeIndexes.keys()) {
      const sample = newSamples.get(node) ?? this.sampleOf(node);
      // The monitor needs some time to notice that a node has stopped, and reports its old tables until then.
      samples.set(node, this.effects.isRunning(node) ? sample : { ...sample, ...NO_TABLES });
    }
    return samples;
  }

  /** Logs each difference between these faults and the faults that were recorded last. */
  private logFaultChanges(atMs: number, faults: readonly FaultView[]): void {
    const ended = new Map(this.faults.map((fault) => [fault.name, fault]));
    for (const { name, text, isResting, nodes } of faults) {
      const before = ended.get(name);
      ended.delete(name);
      if (before === undefined) {
        this.log(atMs, 'fault', text);
      } else if (before.isResting !== isResting) {
        const [subject] = text.split(': ');
        this.log(atMs, isResting ? 'heal' : 'fault', `${subject} is ${isResting ? 'up' : 'down'}`);
      } else if (before.nodes.length > nodes.length) {
        this.log(atMs, 'heal', `${before.text} is now ${text}`);
      }
    }
    for (const { text } of ended.values()) this.log(atMs, 'heal', `healed: ${text}`);
  }

  /** Returns false, and adds nothing, if the frame would be empty. */
  private addFrame(atMs: number, nodes: Frame['nodes'], faults?: readonly FaultView[]): boolean {
    this.endMs = Math.max(this.endMs, roundMs(atMs));
    const frame = { atMs: this.endMs, version: this.version + 1, nodes, faults };
    const size = sizeOf(frame);
    if (size === 0) return false;
    this.version++;
    this.changeCount += size;
    this.frames.add(frame);
    this.frames.downsampleWhile((frames) => {
      if (this.changeCount > LIMITS.changes)
        this.changeCount = frames.reduce((sum, each) => sum + sizeOf(each), 0);
      return frames.length > LIMITS.frames || this.changeCount > LIMITS.changes;
    });
    return true;
  }
}

/** The number of changes in a frame, as counted for `LIMITS.changes`. */
const sizeOf = ({ nodes, faults }: Frame): number =>
  Object.values(nodes).reduce((sum, changes) => sum + Object.keys(changes).length, 0) +
  (faults?.reduce((sum, fault) => sum + fault.sites.length + fault.nodes.length, 1) ?? 0);

function mergeFrames(earlier: Frame, later: Frame): Frame {
  const { nodes } = earlier;
  for (const [index, changes] of Object.entries(later.nodes))
    Object.assign((nodes[Number(index)] ??= {}), changes);
  return { ...later, nodes, faults: later.faults ?? earlier.faults };
}

const mergePoints = (earlier: Point, later: Point): Point => ({
  ...later,
  flowDelayMs: longestOf(earlier.flowDelayMs, later.flowDelayMs),
  roundTripMs: longestOf(earlier.roundTripMs, later.roundTripMs),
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
        changes.push([
          ROUTE_PREFIX + net,
          [route.distance === NO_DISTANCE ? '?' : route.distance, ...route.via].join(' '),
        ]);
    }
    for (const net of before.routes.keys())
      if (!after.routes.has(net)) changes.push([ROUTE_PREFIX + net, '']);
  }
  return changes.length > 0 ? Object.fromEntries(changes) : undefined;
}
