import { isDeepStrictEqual } from 'node:util';
import type { Sample } from '../../node/management/sample';
import type { SimLab } from '../backends/sim/lab';
import type { Session } from '../scenario/common/session';
import type { RouteCheck } from './convergence-meter';
import { routeChecker, type RouteChecker, type RouteWatcher, type WatchOptions } from './route-watcher';

/** Checks the routes of a simulation whenever a gateway has handled an event. */
export class SimWatcher implements RouteWatcher {
  /** The gateways that have handled an event since the last sample. Only their tables can have changed. */
  private readonly activeGateways = new Set<string>();
  /** Each gateway's state, routes and neighbors at the last sample, for comparison. */
  private readonly tables = new Map<string, unknown>();
  private readonly samples = new Map<string, Sample>();
  private last: { readonly faults: unknown; readonly check: RouteCheck } | undefined;
  private readonly checkRoutes: RouteChecker;
  private lastChangeMs = 0;
  private isCheckScheduled = false;

  constructor(
    private readonly lab: SimLab,
    private readonly session: Session,
    private readonly options: WatchOptions,
  ) {
    this.checkRoutes = routeChecker(session);
    lab.onActivity = (node) => {
      if (session.topology.gateways.has(node)) this.activeGateways.add(node);
      this.scheduleCheck();
    };
  }

  beforeChange(): void {
    const nowMs = this.lab.now();
    // The state between two changes of one instant never existed for the network.
    if (nowMs > this.lastChangeMs) this.check();
    this.lastChangeMs = nowMs;
    this.lab.at(nowMs, () => this.check());
  }

  end(): Promise<void> {
    this.check();
    this.lab.onActivity = undefined;
    return Promise.resolve();
  }

  private scheduleCheck(): void {
    if (this.isCheckScheduled) return;
    this.isCheckScheduled = true;
    this.lab.at(this.lab.now() + this.options.resolutionMs, () => {
      this.isCheckScheduled = false;
      this.check();
    });
  }

  private check(): void {
    const { lab, last, session } = this;
    const { topology, faults } = session;
    const hasSameFaults = last?.faults === faults;
    const changed = [...(hasSameFaults ? this.activeGateways : topology.gateways.keys())].filter((node) =>
      this.hasChanged(node),
    );
    this.activeGateways.clear();
    if (hasSameFaults && changed.length === 0)
      return this.options.onCheck({ ...last.check, atMs: lab.now() });

    for (const [node, sample] of lab.sampleNow(changed)) this.samples.set(node, sample);
    const check = this.checkRoutes(new Map([...this.samples].filter(([node]) => faults.isRunning(node))));
    this.last = { faults, check };
    this.options.onCheck(check);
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
