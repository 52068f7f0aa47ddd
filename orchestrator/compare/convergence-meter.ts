import { isDeepStrictEqual } from 'node:util';
import type { Sample } from '../../node/management/sample';
import type { SimLab } from '../backends/sim/lab';
import { judgeConverged } from '../scenario/expectations/converged';
import { judgeNoLoops } from '../scenario/expectations/loops';
import type { Session } from '../scenario/session';

/** Something that happened to the catenet, and what came of it. */
export interface Change {
  /** Of the step that caused it; undefined for the start. */
  readonly line?: number;
  readonly text: string;
  /** Until the tables were right, and stayed so up to the next change. Null if they were not right by then. */
  convergeMs: number | null;
}

/** Follows a simulated catenet's tables from change to change, by the oracles of `converged` and `noLoops`. */
export class Meter {
  readonly changes: Change[] = [];
  /** The time for which some net had a forwarding loop. */
  loopingMs = 0;
  /** Changes of one instant are measured as one. */
  private open: { readonly atMs: number; readonly changes: Change[] } = { atMs: 0, changes: [] };
  private readonly active = new Set<string>();
  private readonly tables = new Map<string, unknown>();
  private readonly samples = new Map<string, Sample>();
  private judged: { readonly atMs: number; readonly faults: unknown; readonly loops: boolean } | undefined;
  private rightSinceMs: number | undefined;
  private lookMs: number | undefined;

  constructor(
    private readonly lab: SimLab,
    private readonly session: Session,
    private readonly resolutionMs: number,
  ) {
    lab.onActivity = (node) => {
      if (session.topology.gateways.has(node)) this.active.add(node);
      this.lookSoon();
    };
  }

  /** For how long the tables have been right. */
  get rightForMs(): number | undefined {
    return this.rightSinceMs === undefined ? undefined : this.lab.now() - this.rightSinceMs;
  }

  /** Call just before the change is made. */
  begin(text: string, line?: number): void {
    const atMs = this.lab.now();
    if (atMs > this.open.atMs) {
      this.close();
      this.open = { atMs, changes: [] };
    }
    const change = { line, text, convergeMs: null };
    this.changes.push(change);
    this.open.changes.push(change);
    this.lab.at(atMs, () => this.look());
  }

  /** Settles the latest changes, by the tables as they are now. */
  close(): void {
    this.look();
    const { rightSinceMs, open } = this;
    for (const change of open.changes)
      change.convergeMs = rightSinceMs === undefined ? null : Math.max(0, rightSinceMs - open.atMs);
  }

  private lookSoon(): void {
    if (this.lookMs !== undefined) return;
    this.lookMs = this.lab.now() + this.resolutionMs;
    this.lab.at(this.lookMs, () => {
      this.lookMs = undefined;
      this.look();
    });
  }

  private look(): void {
    const { lab, judged } = this;
    const { topology, faults } = this.session;
    const atMs = lab.now();
    if (judged?.loops) this.loopingMs += atMs - judged.atMs;
    const isSameCatenet = judged?.faults === faults;
    const changed = [...(isSameCatenet ? this.active : topology.gateways.keys())].filter((node) =>
      this.hasChanged(node),
    );
    this.active.clear();
    if (isSameCatenet && changed.length === 0) return void (this.judged = { ...judged, atMs });

    for (const [node, sample] of lab.sampleNow(changed)) this.samples.set(node, sample);
    const running = new Map([...this.samples].filter(([node]) => faults.isRunning(node)));
    const isRight = judgeConverged(topology, faults, running).passed;
    this.rightSinceMs = isRight ? (this.rightSinceMs ?? atMs) : undefined;
    this.judged = { atMs, faults, loops: !judgeNoLoops(topology.nets.keys(), running).passed };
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
