// An already running lab for the live page. The page attaches to it only for the duration of each update or action, so
// other commands can use the lab in between.
import { randomInt } from 'node:crypto';
import { NameDirectory } from '../../../../node/management/directory';
import { FIELDS, TABLES } from '../../../../node/management/xnet/map';
import { PROTOCOLS } from '../../../../node/protocols';
import { MAX_PING_ID } from '../../../../node/wire/command';
import type { ActiveFault, FaultSnapshot } from '../../../faults/active-faults';
import { FaultEffects } from '../../../faults/effects';
import type { Fault, RestoreStep } from '../../../faults/registry';
import type { SourceLocation } from '../../../input/source-location';
import type { RunningLab } from '../../../lab/backend';
import type { Lab } from '../../../lab/lab';
import { bytesOf, XnetClient } from '../../../management/xnet';
import type { Matrix, PingResult } from '../../../recording/model';
import { Recorder } from '../../../recording/recorder';
import type { ExpectationOf } from '../../../scenario/expectations';
import { lookUp, type Topology } from '../../../topology/common/topology';
import { namesOf } from '../../../topology/configs';
import { findRunningLab } from '../common/find-lab';
import type { EngineOptions } from '../common/options';
import { applyFaultStep, healFaults } from '../faults/change';
import type { Journal } from './journal';
import type { LiveLab } from './live-lab';
import { measureRoundTrip, PingSession, PingTracer, stepOfPing } from './traced-ping';

/** Scenarios number their pings from 1, and a node remembers its last few pings. The page's ids stay far from those. */
const FIRST_PING_ID = 0x8000;
/** How long a ping waits for the nodes to start capturing. */
const CAPTURE_TIMEOUT_MS = 10_000;

export interface RealTimeLabOptions extends EngineOptions {
  /** Receives a line for each fault that the page injects or heals. */
  readonly onFaultChange: (line: string) => void;
}

export class RealTimeLab implements LiveLab {
  readonly recorder: Recorder;
  readonly updateIntervalMs = 300;
  private readonly startMs = performance.now();
  private needsReconnect = false;

  /** `topology` has the lab's nodes and addresses. If it comes from a file, it may also have labels and positions. */
  constructor(
    readonly topology: Topology,
    readonly journal: Journal,
    private running: RunningLab,
    private readonly options: RealTimeLabOptions,
  ) {
    this.recorder = new Recorder(topology, 'live');
  }

  now(): number {
    return Math.round(performance.now() - this.startMs);
  }

  update(): Promise<void> {
    return this.observe(async (lab, faults) => {
      const nodes = [...this.topology.nodes.keys()];
      const samples = await (lab.storedSamples?.(nodes) ?? lab.sample(nodes));
      const nowMs = this.now();
      const offsetMs = nowMs - lab.now();
      this.recorder.recordFaults(nowMs, faults);
      this.journal.recordFaults(nowMs, faults);
      this.recorder.recordSamples(nowMs, samples, (clockMs) => lab.timeOf(clockMs) + offsetMs);
    });
  }

  applyStep(step: Fault | RestoreStep, location: SourceLocation): Promise<void> {
    return this.change((running) =>
      applyFaultStep(running, step, { ...this.options, location, injector: 'auto' }),
    );
  }

  heal(name: string): Promise<void> {
    return this.change((running) => healFaults(running, [name], this.options));
  }

  ping(expectation: ExpectationOf<'ping'>): Promise<PingResult> {
    return this.observe(async (lab, faults) => {
      const { topology } = this.running;
      const entries = faults.entries.map(withoutTimers);
      const session = new PingSession(topology, lab, undefined, { ...faults, entries });
      session.pingId = randomInt(FIRST_PING_ID, MAX_PING_ID);
      const tracer = new PingTracer();
      tracer.start(session.pingId, topology.nets.keys());
      const capture = await this.running.openCapture(tracer);
      try {
        await capture.catchUp(AbortSignal.timeout(CAPTURE_TIMEOUT_MS));
        const startMs = this.now();
        const roundTripMs = await measureRoundTrip(expectation, session);
        const endMs = this.now();
        await capture.close();
        const result = tracer.resultOf(expectation, roundTripMs);
        // A run in real time cannot be repeated exactly, so a ping that is lost now may be answered in a replay.
        this.journal.add(stepOfPing(result, '<= 100%'), startMs, endMs);
        return result;
      } finally {
        capture.drop();
      }
    });
  }

  /** The matrix of a gateway in another process can be read only with XNET. */
  async matrix(name: string): Promise<Matrix | undefined> {
    const { topology } = this.running;
    const { xnet, protocol, infinity } = lookUp(topology.gateways, name);
    if (!xnet || !PROTOCOLS.get(protocol)?.hasInterior) return undefined;
    return this.observe(async (lab, faults) => {
      if (!new FaultEffects(topology, faults).isRunning(name)) return undefined;
      const client = new XnetClient(lab, name);
      return client.debugging(() => readMatrix(client, new NameDirectory(namesOf(topology)), infinity));
    });
  }

  private async observe<T>(work: (lab: Lab, faults: FaultSnapshot) => Promise<T>): Promise<T> {
    const { signal } = this.options;
    // Reconnect after any error, because a Redis that has restarted has another port.
    if (this.needsReconnect) this.running = await this.running.reconnect(signal);
    this.needsReconnect = true;
    const result = await this.running.observe(work, signal);
    this.needsReconnect = false;
    return result;
  }

  /** Finds the lab again first, as a command does, because its owner or its nodes may have changed since the last time. */
  private async change(work: (running: RunningLab) => Promise<string[]>): Promise<void> {
    const { engines, note, onFaultChange } = this.options;
    for (const line of await work(await findRunningLab({ lab: this.running.name, engines, note })))
      onFaultChange(line);
    await this.update();
  }
}

/**
 * While a session waits for a ping's answer, it runs any fault timer that becomes due. In a running lab the background
 * process runs those timers, so the ping's session gets the faults without them.
 */
function withoutTimers(entry: ActiveFault): ActiveFault {
  return { ...entry, untilMs: undefined, phase: entry.phase && { ...entry.phase, turnsMs: Infinity } };
}

/** The gateway's memory shows one row of the matrix at a time, and the `window` field selects the row. */
async function readMatrix(client: XnetClient, directory: NameDirectory, infinity: number): Promise<Matrix> {
  const nets = (await client.routes()).map(({ net }) => directory.net(net));
  const rows: Matrix['rows'][number][] = [];
  for (const { entry } of await client.table(TABLES.neighbors, FIELDS.neighborCount)) {
    await client.deposit(FIELDS.window.at, bytesOf(FIELDS.window, rows.length));
    const row = await client.examine({ at: TABLES.row.at, bytes: nets.length });
    const distances = [...row].map((distance) => (distance < infinity ? distance : null));
    rows.push({ neighbor: directory.station(entry.readUInt32BE(0)), distances });
  }
  return { nets, rows };
}
