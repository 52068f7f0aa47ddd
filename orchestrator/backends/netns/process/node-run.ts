// One run of a node in the lab process, from its start until it is killed or stopped.
import { ChangeRecorder } from '../../../../node/kinds/change-recorder';
import type { Station } from '../../../../node/kinds/station';
import type { RouteTable } from '../../../../node/protocols/common/route-table';
import type { KernelTableReport } from '../../../../node/wire/kernel-route';
import type { PlatformExtras } from '../../common/stations';
import type { NodeReport } from '../common/lab-calls';
import type { KernelLink } from './kernel-link';

/** What the orchestrator has of the node. */
interface Reported {
  readonly version: number;
  readonly table: RouteTable;
  readonly kernelRoutes: KernelTableReport['routes'] | undefined;
}

export class NodeRun {
  readonly station: Station;
  readonly recorder: ChangeRecorder;
  private reported: Reported | undefined;

  /** `kernel` is undefined for our own gateways and hosts. */
  constructor(
    readonly kernel: KernelLink | undefined,
    private readonly nowMs: () => number,
    boot: (extras: PlatformExtras) => Station,
  ) {
    const recorder = (this.recorder = new ChangeRecorder(nowMs));
    this.station = boot({
      ...kernel?.platform,
      log: (event) => recorder.onEvent(event),
      timing: () => recorder.report(),
    });
  }

  /** Whether its routes, states or faults have changed since its last report. */
  get hasChanged(): boolean {
    return this.version !== this.reported?.version;
  }

  /** Grows with each such change. */
  get version(): number {
    return this.recorder.version + (this.kernel?.version() ?? 0);
  }

  /**
   * A kernel forwards or answers a datagram before the write returns. Reading its output now, and not when the event loop
   * gets to it, makes that take no time on the lab's clock, at any speed.
   */
  afterEvent(): void {
    this.kernel?.drain();
    this.recorder.observe(this.station);
  }

  report(): NodeReport {
    const { station, reported, version } = this;
    const report = station.report(this.nowMs());
    const { kernel } = report;
    const table = station.routeTable(reported?.table);
    const hasSameRoutes = table === reported?.table && kernel?.routes === reported.kernelRoutes;
    this.reported = { version, table, kernelRoutes: kernel?.routes };
    const node = station.config.name;
    if (!hasSameRoutes) return { node, hasSameRoutes, report };
    // Spreading the report would build its list of routes.
    Object.defineProperty(report, 'routes', { value: [] });
    return {
      node,
      hasSameRoutes,
      report: { ...report, ...(kernel && { kernel: { ...kernel, routes: [] } }) },
    };
  }
}
