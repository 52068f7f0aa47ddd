// Turns the reports that the lab process sends into samples.
import { NameDirectory } from '../../../node/management/directory';
import type { Samples } from '../../../node/management/sample';
import type { Report } from '../../../node/wire/report';
import { lookUp, type Topology } from '../../topology/common/topology';
import { namesOf } from '../../topology/configs';
import { SampleStore } from '../common/sample-store';
import type { NodeReport } from './common/lab-calls';

export class RemoteSamples extends SampleStore {
  private readonly lastReports = new Map<string, Report>();

  constructor(topology: Topology) {
    super(topology, new NameDirectory(namesOf(topology)));
  }

  /** Call this with all reports, in the order in which the lab process made them. */
  record(reports: readonly NodeReport[], isLast: boolean): void {
    for (const { node, report: sent, hasSameRoutes } of reports) {
      const report = hasSameRoutes ? withRoutesOf(lookUp(this.lastReports, node), sent) : sent;
      this.lastReports.set(node, report);
      this.accumulatorOf(node).record(report, report.clockMs);
      if (isLast) this.accumulatorOf(node).markDown();
    }
  }

  latest(nodes: readonly string[]): Samples {
    return new Map(nodes.map((node) => [node, this.accumulatorOf(node).sample]));
  }
}

function withRoutesOf(earlier: Report, report: Report): Report {
  const kernel = report.kernel && { ...report.kernel, routes: earlier.kernel?.routes ?? [] };
  return { ...report, routes: earlier.routes, ...(kernel && { kernel }) };
}
