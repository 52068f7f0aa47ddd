// A running lab. It is held only for the moment of each look or deed, so other commands can act on it meanwhile.
import { randomInt } from 'node:crypto';
import { NameDirectory } from '../../node/management/directory';
import { FIELDS, TABLES } from '../../node/management/xnet/map';
import { PROTOCOLS } from '../../node/protocols';
import { MAX_PING_ID } from '../../node/wire/command';
import { attach } from '../backends/docker/attach';
import { DockerEngine } from '../backends/docker/engine';
import { findLab, redisUrlOf } from '../backends/docker/inventory';
import type { DockerLab } from '../backends/docker/lab';
import { CaptureFeed } from '../capture/feed';
import { fault, heal } from '../cli/live/fault';
import type { FoundLab } from '../cli/live/lab';
import type { ActiveFault, FaultSnapshot } from '../faults/active-faults';
import { FaultEffects } from '../faults/effects';
import { bytesOf, XnetClient } from '../management/xnet';
import type { Matrix, PingResult } from '../recording/model';
import { Recorder } from '../recording/recorder';
import type { ExpectationOf } from '../scenario/schema';
import { namesOf } from '../topology/configs';
import { lookUp, type Topology } from '../topology/topology';
import { valueOfFault, type Journal } from './journal';
import type { LiveAction, LiveLab } from './live-lab';
import { PingSession, roundTrip, stepOfPing, Tracer } from './ping';

/** Scenarios number their pings from 1, and a node remembers the last few. */
const FIRST_PING_ID = 0x8000;
const TAP_TIMEOUT_MS = 10_000;
/** The protocols that keep RFC 823's distance matrix. */
const hasMatrix = ({ protocol }: { protocol: string }): boolean =>
  PROTOCOLS.get(protocol)?.hasInterior === true;

export class DockerStage implements LiveLab {
  readonly recorder: Recorder;
  readonly restMs = 300;
  private readonly startMs = performance.now();
  private isLost = false;

  /** `topology` is the lab's, and may have more of its file than the containers tell. */
  constructor(
    readonly topology: Topology,
    readonly journal: Journal,
    private live: FoundLab,
    private readonly signal: AbortSignal,
  ) {
    this.recorder = new Recorder(topology, 'live');
  }

  now(): number {
    return Math.round(performance.now() - this.startMs);
  }

  tick(): Promise<void> {
    return this.attached(async (lab, book) => {
      const samples = await lab.storedSamples([...this.topology.nodes.keys()]);
      const nowMs = this.now();
      const offsetMs = nowMs - lab.now();
      this.recorder.takeFaults(nowMs, book);
      this.journal.takeFaults(nowMs, book);
      this.recorder.takeSamples(nowMs, samples, (clockMs) => lab.timeOf(clockMs) + offsetMs);
    });
  }

  async perform(deed: LiveAction): Promise<void> {
    const options = { lab: this.live.info.name, injector: 'auto' } as const;
    if (deed.kind === 'heal') await heal([deed.fault], options);
    else if ('nodes' in deed) await fault(deed.kind, deed.nodes, {}, options);
    else await fault(deed.kind, [], valueOfFault(deed) as Record<string, string>, options);
    await this.tick();
  }

  ping(wanted: ExpectationOf<'ping'>): Promise<PingResult> {
    return this.attached(async (lab, book) => {
      const { info, topology } = this.live;
      const session = new PingSession(topology, lab, undefined, {
        ...book,
        entries: book.entries.map(frozen),
      });
      const tracer = new Tracer();
      tracer.begin((session.pingId = randomInt(FIRST_PING_ID, MAX_PING_ID)), topology.nets.keys());
      const feed = await CaptureFeed.open(redisUrlOf(info), info.name, tracer);
      try {
        await feed.catchUp(AbortSignal.timeout(TAP_TIMEOUT_MS));
        const startMs = this.now();
        const roundTripMs = await roundTrip(wanted, session);
        const endMs = this.now();
        await feed.close();
        const result = tracer.end(wanted, roundTripMs);
        // Real time does not repeat itself, so a replay may well get an answer.
        this.journal.add(stepOfPing(result, '<= 100%'), startMs, endMs);
        return result;
      } finally {
        feed.drop();
      }
    });
  }

  /** Only XNET shows it. */
  async matrix(name: string): Promise<Matrix | undefined> {
    const { topology } = this.live;
    const gateway = lookUp(topology.gateways, name);
    if (!gateway.xnet || !hasMatrix(gateway)) return undefined;
    return this.attached(async (lab, book) => {
      if (!new FaultEffects(topology, book).isRunning(name)) return undefined;
      const directory = new NameDirectory(namesOf(topology));
      const client = new XnetClient(lab, name);
      return client.debugging(async () => {
        const nets = (await client.routes()).map(({ net }) => directory.net(net));
        const rows: Matrix['rows'][number][] = [];
        for (const { entry } of await client.table(TABLES.neighbors, FIELDS.neighborCount)) {
          await client.deposit(FIELDS.window.at, bytesOf(FIELDS.window, rows.length));
          const row = await client.examine({ at: TABLES.row.at, bytes: nets.length });
          const distances = [...row].map((distance) => (distance < gateway.infinity ? distance : null));
          rows.push({ neighbor: directory.station(entry.readUInt32BE(0)), distances });
        }
        return { nets, rows };
      });
    });
  }

  private async attached<T>(work: (lab: DockerLab, book: FaultSnapshot) => Promise<T>): Promise<T> {
    // Afresh after trouble, as a Redis that restarts has another port.
    if (this.isLost) {
      const engine = await DockerEngine.connect(this.signal);
      this.live = { ...this.live, engine, info: await findLab(engine, this.live.info.name) };
    }
    this.isLost = true;
    const result = await attach({ ...this.live, signal: this.signal }, work);
    this.isLost = false;
    return result;
  }
}

/** A ping lets time pass, and must not then turn a fault that is another process's to turn. */
const frozen = (entry: ActiveFault): ActiveFault => ({
  ...entry,
  untilMs: undefined,
  phase: entry.phase && { ...entry.phase, turnsMs: Infinity },
});
