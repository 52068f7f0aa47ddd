import { isDeepStrictEqual } from 'node:util';
import type { Sample } from '../../node/management/sample';
import type { SimLab } from '../backends/sim/lab';
import type { Session } from '../scenario/common/session';
import { judgeConverged } from '../scenario/oracles/convergence';
import { judgeNoLoops } from '../scenario/oracles/loops';

/** A change to the catenet (its start, a fault or a repair), and how long the routes needed to converge after it. */
export interface Change {
  /** The line of the step that caused the change. Undefined for the start. */
  readonly line?: number;
  readonly text: string;
  /**
   * The time until the routes were correct and stayed correct up to the next change. Null if they were still wrong
   * then.
   */
  convergeMs: number | null;
}

/**
 * Measures convergence times and loops in a simulation, with the same checks as the expectations `converged` and
 * `noLoops`.
 */
export class ConvergenceMeter {
  readonly changes: Change[] = [];
  /** The total time during which the routes to at least one net had a forwarding loop. */
  loopingMs = 0;
  /** The changes that are being measured now. Changes that happen at the same instant get the same result. */
  private current: { readonly atMs: number; readonly changes: Change[] } = { atMs: 0, changes: [] };
  /** The gateways that have handled an event since the last sample. Only their tables can have changed. */
  private readonly activeGateways = new Set<string>();
  /** Each gateway's state, routes and neighbors at the last sample, for comparison. */
  private readonly tables = new Map<string, unknown>();
  private readonly samples = new Map<string, Sample>();
  private lastCheck:
    { readonly atMs: number; readonly faults: unknown; readonly hasLoop: boolean } | undefined;
  private convergedSinceMs: number | undefined;
  private isSampleScheduled = false;

  constructor(
    private readonly lab: SimLab,
    private readonly session: Session,
    private readonly resolutionMs: number,
  ) {
    lab.onActivity = (node) => {
      if (session.topology.gateways.has(node)) this.activeGateways.add(node);
      this.scheduleSample();
    };
  }

  /** For how long the routes have been correct. Undefined if they are wrong. */
  get convergedForMs(): number | undefined {
    return this.convergedSinceMs === undefined ? undefined : this.lab.now() - this.convergedSinceMs;
  }

  /** Call this just before the change is made. */
  beginChange(text: string, line?: number): void {
    const atMs = this.lab.now();
    if (atMs > this.current.atMs) {
      this.endChanges();
      this.current = { atMs, changes: [] };
    }
    const change = { line, text, convergeMs: null };
    this.changes.push(change);
    this.current.changes.push(change);
    this.lab.at(atMs, () => this.checkRoutes());
  }

  /** Sets the convergence time of the latest changes, from the current state of the routes. */
  endChanges(): void {
    this.checkRoutes();
    const { convergedSinceMs, current } = this;
    for (const change of current.changes)
      change.convergeMs =
        convergedSinceMs === undefined ? null : Math.max(0, convergedSinceMs - current.atMs);
  }

  private scheduleSample(): void {
    if (this.isSampleScheduled) return;
    this.isSampleScheduled = true;
    this.lab.at(this.lab.now() + this.resolutionMs, () => {
      this.isSampleScheduled = false;
      this.checkRoutes();
    });
  }

  private checkRoutes(): void {
    const { lab, lastCheck } = this;
    const { topology, faults } = this.session;
    const atMs = lab.now();
    if (lastCheck?.hasLoop) this.loopingMs += atMs - lastCheck.atMs;
    const hasSameFaults = lastCheck?.faults === faults;
    const changed = [...(hasSameFaults ? this.activeGateways : topology.gateways.keys())].filter((node) =>
      this.hasChanged(node),
    );
    this.activeGateways.clear();
    if (hasSameFaults && changed.length === 0) {
      this.lastCheck = { ...lastCheck, atMs };
      return;
    }

    for (const [node, sample] of lab.sampleNow(changed)) this.samples.set(node, sample);
    const running = new Map([...this.samples].filter(([node]) => faults.isRunning(node)));
    const isConverged = judgeConverged(topology, faults, running).passed;
    this.convergedSinceMs = isConverged ? (this.convergedSinceMs ?? atMs) : undefined;
    this.lastCheck = { atMs, faults, hasLoop: !judgeNoLoops(topology.nets.keys(), running).passed };
  }

  private hasChanged(node: string): boolean {
    const gateway = this.lab.gateway(node);
    const neighbors = [...(gateway?.output.neighbors.keys() ?? [])].map((each) =>
      gateway?.neighborState(each),
    );
    const table = [this.session.faults.stateOf(node), gateway?.routing.routes(), neighbors];
    if (isDeepStrictEqual(table, this.tables.get(node))) return false;
    this.tables.set(node, table);
    return true;
  }
}
