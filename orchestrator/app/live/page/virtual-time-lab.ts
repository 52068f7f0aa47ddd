// A simulated lab for the live page. Its virtual time follows the wall clock, at the speed that the user chooses.
import { MAX_PING_ID } from '../../../../node/wire/command';
import { InputError } from '../../../base/errors';
import { noSuch } from '../../../base/wording';
import { faultName } from '../../../faults/active-faults';
import { isFault, type Fault, type RestoreStep } from '../../../faults/registry';
import type { FaultController } from '../../../lab/fault-controller';
import type { Lab, VirtualClock } from '../../../lab/lab';
import type { Matrix, PingResult } from '../../../recording/model';
import { Recorder } from '../../../recording/recorder';
import type { ExpectationOf } from '../../../scenario/expectations';
import type { Topology } from '../../../topology/common/topology';
import { slowestEchoMs } from '../../../topology/timing';
import type { Journal } from './journal';
import type { ClockControl, LiveLab } from './live-lab';
import { measureRoundTrip, PingSession, stepOfPing, type PingTracer } from './traced-ping';

/** An update stops after this much real time. A lab that is too large for the chosen speed then runs slower. */
const UPDATE_BUDGET_MS = 80;
/** If this process has been stalled, an update catches up on at most this much real time. */
const MAX_CATCH_UP_MS = 500;
/** If nothing changes, a step ends after this many echo intervals. */
const MAX_STEP_ECHO_INTERVALS = 8;

export class VirtualTimeLab implements LiveLab {
  readonly recorder: Recorder;
  readonly updateIntervalMs = 60;
  readonly clockControl: ClockControl;
  private readonly session: PingSession;
  private readonly faults: FaultController;
  private lastUpdateMs = performance.now();
  /**
   * Virtual time that is due but has not been simulated. Time advances only in whole milliseconds, so that the waits of a
   * saved scenario repeat it exactly.
   */
  private pendingMs = 0;

  /** `tracer` has to be the lab's packet listener. */
  constructor(
    readonly topology: Topology,
    readonly journal: Journal,
    private readonly lab: Lab & VirtualClock,
    private readonly tracer: PingTracer,
    isPaused: boolean,
  ) {
    this.session = new PingSession(topology, lab);
    this.faults = this.session.faultController;
    this.recorder = new Recorder(topology, 'live');
    this.clockControl = { clock: { isPaused, speed: 1 }, step: () => this.step() };
    this.record();
  }

  now(): number {
    return this.lab.now();
  }

  async update(): Promise<void> {
    const { isPaused, speed } = this.clockControl.clock;
    const startMs = performance.now();
    this.pendingMs += isPaused ? 0 : Math.min(MAX_CATCH_UP_MS, startMs - this.lastUpdateMs) * speed;
    this.lastUpdateMs = startMs;
    const endMs = this.now() + Math.floor(this.pendingMs);
    if (endMs === this.now()) return;
    this.pendingMs %= 1;
    const sliceMs = Math.ceil(slowestEchoMs(this.topology) / 10);
    while (this.now() < endMs && performance.now() - startMs < UPDATE_BUDGET_MS)
      await this.faults.waitUntil(Math.min(endMs, this.now() + sliceMs));
    this.record();
  }

  async applyStep(step: Fault | RestoreStep): Promise<void> {
    await this.faults.waitUntil(this.now());
    if (isFault(step)) await this.faults.inject(step);
    else await this.faults.restoreNodes(step.kind, step.nodes);
    this.record();
  }

  async heal(name: string): Promise<void> {
    await this.faults.waitUntil(this.now());
    const { entries, ended } = this.faults.snapshot;
    const names = ['all', ...entries.map(faultName), ...ended];
    if (!names.includes(name)) throw new InputError(noSuch('fault', name, names));
    await this.faults.heal(name);
    this.record();
  }

  async ping(expectation: ExpectationOf<'ping'>): Promise<PingResult> {
    const { session, tracer } = this;
    await this.faults.waitUntil(this.now());
    const startMs = this.now();
    session.pingId = (session.pingId % MAX_PING_ID) + 1;
    tracer.start(session.pingId, this.topology.nets.keys());
    try {
      const result = tracer.resultOf(expectation, await measureRoundTrip(expectation, session));
      this.journal.add(stepOfPing(result, '100%'), startMs, this.now());
      this.record();
      return result;
    } finally {
      tracer.stop();
    }
  }

  matrix(gateway: string): Promise<Matrix | undefined> {
    return Promise.resolve(this.lab.distanceMatrix?.(gateway));
  }

  private async step(): Promise<void> {
    this.clockControl.clock = { ...this.clockControl.clock, isPaused: true };
    const endMs = this.now() + MAX_STEP_ECHO_INTERVALS * slowestEchoMs(this.topology);
    do await this.faults.waitUntil(this.now() + this.recorder.minIntervalMs);
    while (!this.record() && this.now() < endMs);
  }

  /** Records the faults and a sample of every node. Returns true if a node's tables have changed. */
  private record(): boolean {
    const { snapshot } = this.faults;
    this.recorder.recordFaults(this.now(), snapshot);
    this.journal.recordFaults(this.now(), snapshot);
    const samples = this.lab.sampleNow([...this.topology.nodes.keys()]);
    return this.recorder.recordSamples(this.now(), samples, (ms) => ms);
  }
}
