// A topology on the simulator, whose time follows the wall clock at a chosen speed.
import { NameDirectory } from '../../node/management/directory';
import { MAX_PING_ID } from '../../node/wire/command';
import { SimLab } from '../backends/sim/lab';
import { InputError } from '../base/errors';
import { noSuch } from '../base/wording';
import { faultName } from '../faults/active-faults';
import type { Clock, Matrix, PingResult } from '../recording/model';
import { Recorder } from '../recording/recorder';
import type { ExpectationOf } from '../scenario/schema';
import { namesOf } from '../topology/configs';
import { slowestEchoMs } from '../topology/timing';
import { lookUp, type Topology } from '../topology/topology';
import type { Journal } from './journal';
import type { LiveAction, LiveLab } from './live-lab';
import { PingSession, roundTrip, stepOfPing, Tracer } from './ping';

/** A tick gives way after this long. A lab that is too large for its speed then runs slower. */
const TICK_BUDGET_MS = 80;
/** Time that a stalled process has missed is not made up. */
const LONGEST_TICK_MS = 500;
/** A step that meets no change ends after so many echo intervals. */
const STEP_ECHOES = 8;

export class SimStage implements LiveLab {
  readonly recorder: Recorder;
  readonly restMs = 60;
  readonly time: { clock: Clock; step(): Promise<void> };
  private readonly tracer = new Tracer();
  private readonly lab: SimLab;
  private readonly session: PingSession;
  private readonly directory: NameDirectory;
  private tickedMs = performance.now();
  /** Simulated time moves in whole milliseconds, which a scenario's waits repeat exactly. This is the rest. */
  private owedMs = 0;

  constructor(
    readonly topology: Topology,
    readonly journal: Journal,
    {
      seed,
      isPaused,
      signal,
    }: { readonly seed: number; readonly isPaused: boolean; readonly signal?: AbortSignal },
  ) {
    this.lab = new SimLab(topology, seed, signal, this.tracer);
    this.session = new PingSession(topology, this.lab);
    this.recorder = new Recorder(topology, 'live');
    this.directory = new NameDirectory(namesOf(topology));
    this.time = { clock: { isPaused, speed: 1 }, step: () => this.step() };
    this.look();
  }

  now(): number {
    return this.lab.now();
  }

  async tick(): Promise<void> {
    const { isPaused, speed } = this.time.clock;
    const startMs = performance.now();
    this.owedMs += isPaused ? 0 : Math.min(LONGEST_TICK_MS, startMs - this.tickedMs) * speed;
    this.tickedMs = startMs;
    const endMs = this.now() + Math.floor(this.owedMs);
    if (endMs === this.now()) return;
    this.owedMs %= 1;
    const sliceMs = Math.ceil(slowestEchoMs(this.topology) / 10);
    while (this.now() < endMs && performance.now() - startMs < TICK_BUDGET_MS)
      await this.session.faultController.waitUntil(Math.min(endMs, this.now() + sliceMs));
    this.look();
  }

  async perform(deed: LiveAction): Promise<void> {
    const { faultController } = this.session;
    await faultController.waitUntil(this.now());
    if (deed.kind === 'start') {
      await faultController.restoreNodes(deed.kind, deed.nodes);
    } else if (deed.kind === 'heal') {
      const names = [
        'all',
        ...faultController.snapshot.entries.map(faultName),
        ...faultController.snapshot.ended,
      ];
      if (!names.includes(deed.fault)) throw new InputError(noSuch('fault', deed.fault, names));
      await faultController.heal(deed.fault);
    } else {
      await faultController.inject(deed);
    }
    this.look();
  }

  async ping(wanted: ExpectationOf<'ping'>): Promise<PingResult> {
    const { session, tracer } = this;
    await session.faultController.waitUntil(this.now());
    const startMs = this.now();
    session.pingId = (session.pingId % MAX_PING_ID) + 1;
    tracer.begin(session.pingId, this.topology.nets.keys());
    try {
      const result = tracer.end(wanted, await roundTrip(wanted, session));
      this.journal.add(stepOfPing(result, '100%'), startMs, this.now());
      this.look();
      return result;
    } finally {
      tracer.nets.clear();
    }
  }

  matrix(name: string): Promise<Matrix | undefined> {
    const gateway = this.lab.gateway(name);
    const interior = gateway?.routing.interior;
    if (!gateway || !interior) return Promise.resolve(undefined);
    const { infinity } = lookUp(this.topology.gateways, name);
    return Promise.resolve({
      nets: interior.nets().map(({ net }) => this.directory.net(net)),
      rows: [...gateway.output.neighbors.keys()].map((address) => ({
        neighbor: this.directory.station(address),
        distances: interior.rowOf(address).map((distance) => (distance < infinity ? distance : null)),
      })),
    });
  }

  /** Runs until a route, an interface or a neighbor changes. */
  private async step(): Promise<void> {
    this.time.clock = { ...this.time.clock, isPaused: true };
    const endMs = this.now() + STEP_ECHOES * slowestEchoMs(this.topology);
    do await this.session.faultController.waitUntil(this.now() + this.recorder.finestMs);
    while (!this.look() && this.now() < endMs);
  }

  private look(): boolean {
    const { snapshot: book } = this.session.faultController;
    this.recorder.takeFaults(this.now(), book);
    this.journal.takeFaults(this.now(), book);
    return this.recorder.takeSamples(
      this.now(),
      this.lab.sampleNow([...this.topology.nodes.keys()]),
      (ms) => ms,
    );
  }
}
