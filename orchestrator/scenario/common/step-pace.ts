// At a speed above 1, the few milliseconds between two steps, or in a call to the lab, are a long time for the nodes. This
// keeps track of how far the steps are from the times at which a faultless machine would run them.
import { formatDuration } from '../../input/quantity';
import type { Lab } from '../../lab/lab';
import type { Topology } from '../../topology/common/topology';
import { describeDelays, SlowMachine, type Delays } from './delays';

/** In real time: a delay that is shorter than this is not measured. */
const RESOLUTION_MS = 10;

export interface InjectedFault {
  readonly text: string;
  readonly kind: Parameters<Delays['onTimedFault']>[0]['kind'];
  readonly degradesOnly?: boolean;
  readonly atMs: number;
}

/** At a speed of 1 or less it finds no fault with the steps, because the timers are then long compared with such delays. */
export class StepPace {
  /** When the present step should have begun. */
  dueMs = 0;
  /** The latest change that a step has waited for. On no machine could a later step have begun before it. */
  awaitedChangeMs = -Infinity;
  private readonly speed: number;
  /** The latest fault and the `wait` steps since then, as long as there has been no other step. */
  private planned: { readonly fault: InjectedFault; waitedMs: number } | undefined;
  /** Delays before this time have left no trace in the routes. */
  private convergedMs = 0;

  constructor(
    private readonly topology: Topology,
    private readonly lab: Lab,
    private readonly delays: Delays,
  ) {
    this.speed = lab.speed ?? 1;
  }

  get isFast(): boolean {
    return this.speed > 1;
  }

  /** A state of the routing tables may last no longer than this, so no longer period may go unobserved. */
  get shortestStateMs(): number {
    return this.quickestGateway('echoMs');
  }

  onFault(fault: InjectedFault): void {
    [this.planned, this.dueMs] = [{ fault, waitedMs: 0 }, fault.atMs];
  }

  onWait(startMs: number, ms: number): void {
    this.dueMs = startMs + ms;
    if (this.planned) this.planned.waitedMs += ms;
  }

  /** A fault, a `wait` and a `heal` are a timed fault in three steps. */
  onHeal(atMs: number): void {
    const { planned } = this;
    [this.planned, this.dueMs] = [undefined, atMs];
    if (!this.isFast || planned === undefined) return;
    const { fault, waitedMs } = planned;
    this.delays.onTimedFault({ ...fault, askedMs: waitedMs, lastedMs: atMs - fault.atMs, endMs: atMs });
  }

  onOtherStep(): void {
    [this.planned, this.dueMs] = [undefined, this.lab.now()];
  }

  onConverged(): void {
    this.convergedMs = this.lab.now();
  }

  /** Call this when a step has failed. In the time that gateways need to notice a failure, anything may have happened. */
  throwIfStepsWereLate(): void {
    if (!this.isFast) return;
    const noticeMs = this.quickestGateway('noticeMs');
    const notice = `and the gateways notice a failure within ${formatDuration(noticeMs)}`;
    const late = this.delays
      .since(this.convergedMs)
      .filter(({ kind, ms }) => kind === 'orchestrator' && ms >= noticeMs);
    if (late.length > 0) throw new SlowMachine(`${describeDelays(late)}, ${notice}`);
    const usualMs = RESOLUTION_MS * this.speed;
    if (usualMs > noticeMs)
      throw new SlowMachine(
        `a step failed, but at this speed any step may be ${formatDuration(usualMs)} late, ${notice}`,
      );
  }

  private quickestGateway(time: 'echoMs' | 'noticeMs'): number {
    return Math.min(
      ...[...this.topology.gateways.keys()].map((name) => this.delays.detection.of(name)[time]),
    );
  }
}
