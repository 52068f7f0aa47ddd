// `converged`, judged from next hops alone. That is all that a kernel's table has.
import { itemAt } from '../../../../node/base/arrays';
import { once } from '../../../../node/base/lazy';
import type { Samples } from '../../../../node/management/sample';
import { plural } from '../../../base/wording';
import type { FaultEffects } from '../../../faults/effects';
import type { Gateway, Net, Topology } from '../../../topology/common/topology';
import { emptyCheckWarning, listProblems, MAX_LISTED_PROBLEMS, type Verdict } from '../../common/verdict';
import { DestinationCheck, hasFixedTable, type WrongRoute } from './destination-check';
import { LiveGraph, type Metric } from './live-graph';
import { describeDestination, ForwardingTables, type Destination } from './tables';

export type Criterion = Metric | 'any';

const PRAISE: Readonly<Record<Criterion, string>> = {
  hops: 'all shortest',
  cost: 'all cheapest',
  any: 'all arrive',
};

interface NetFindings {
  readonly routes: number;
  /** At most one for each gateway. */
  readonly wrong: readonly (WrongRoute & { readonly destination: Destination })[];
  readonly unawareExits: readonly Gateway[];
  readonly stranded: Gateway | undefined;
}

/** Judges one set of samples after another. */
export class NextHopConvergence {
  private readonly excused: ReadonlySet<Gateway>;
  /** The net that last had a wrong route. It most likely still has one, so it is checked first. */
  private lastWrongIndex = 0;

  constructor(
    private readonly topology: Topology,
    private readonly by: Criterion,
    private readonly nets: readonly Net[],
    excusesStatic: boolean,
  ) {
    this.excused = new Set(excusesStatic ? [...topology.gateways.values()].filter(hasFixedTable) : []);
  }

  /** `samples` are those of all running gateways. */
  judge(faults: FaultEffects, samples: Samples): Verdict {
    const { topology, nets, excused } = this;
    const tables = new ForwardingTables(topology, samples);
    const { running, withoutDaemon } = LiveGraph.of(topology, faults);
    const gateways = running.filter((each) => !excused.has(each) && !withoutDaemon.has(each)).length;
    let routes = 0;
    let warning: string | undefined;
    for (let offset = 0; offset < nets.length; offset++) {
      const index = (this.lastWrongIndex + offset) % nets.length;
      const net = itemAt(nets, index);
      const findings = this.check(tables, faults, net);
      const [wrong] = findings.wrong;
      if (wrong) {
        this.lastWrongIndex = index;
        return this.notConverged(tables, faults, gateways, wrong);
      }
      routes += findings.routes;
      warning ??=
        this.blackHoleWarning(faults, net, findings.unawareExits) ??
        this.strandedWarning(net, findings.stranded);
    }
    if (routes === 0) warning = emptyCheckWarning(gateways === 0 ? '0 gateways' : '0 routes');
    return {
      passed: true,
      seen: `${plural(gateways, 'gateway')}, ${plural(routes, 'route')}, ${PRAISE[this.by]}`,
      observed: { gateways, routes, wrong: 0 },
      warning,
    };
  }

  private check(tables: ForwardingTables, faults: FaultEffects, net: Net): NetFindings {
    const { by } = this;
    // Nothing can reach the address of a member that is dead or cut, so routes for it alone do not matter.
    const reachable = tables
      .destinationsOn(net)
      .filter(({ station }) => !station || faults.isAttached(station.name, net.name));
    const wrong = new Map<Gateway, NetFindings['wrong'][number]>();
    let routes = 0;
    let unawareExits: readonly Gateway[] = [];
    let stranded: Gateway | undefined;
    for (const destination of reachable.length > 0 ? reachable : [{ net }]) {
      const check = new DestinationCheck(tables, faults, destination, this.excused);
      const findings = by === 'any' ? check.checkArrival() : check.checkShortest(by);
      for (const route of findings.wrong)
        if (!wrong.has(route.gateway)) wrong.set(route.gateway, { ...route, destination });
      routes = Math.max(routes, findings.routes);
      ({ unawareExits } = check);
      stranded ??= check.strandedGateway();
    }
    return { routes, wrong: [...wrong.values()], unawareExits, stranded };
  }

  /** The routers have done all that they can, and yet a host that still has a gateway loses datagrams. */
  private blackHoleWarning(faults: FaultEffects, net: Net, [router]: readonly Gateway[]): string | undefined {
    if (router === undefined || faults.canSend(router.name, net.name)) return undefined;
    const attached = [...net.members.keys()].filter((name) => faults.isAttached(name, net.name));
    const host = attached.find((name) => !this.topology.gateways.has(name));
    if (host === undefined || !attached.some((name) => this.topology.gateways.has(name))) return undefined;
    return `${router.name} cannot know that it is cut from ${net.name}, so it loses the datagrams for ${host} that reach it`;
  }

  private strandedWarning(net: Net, gateway: Gateway | undefined): string | undefined {
    const hasHosts = [...net.members.keys()].some((name) => !this.topology.gateways.has(name));
    if (gateway === undefined || !hasHosts) return undefined;
    return `${gateway.name} does not reach ${net.name}, to which only routers without a running daemon lead`;
  }

  /** A step that waits for convergence fails this check many times, and reports only the last. So the details are lazy. */
  private notConverged(
    tables: ForwardingTables,
    faults: FaultEffects,
    gateways: number,
    { decidingGateways }: WrongRoute,
  ): Verdict {
    const details = once(() => {
      let [routes, wrong] = [0, 0];
      const problems: string[] = [];
      for (const net of this.nets) {
        const findings = this.check(tables, faults, net);
        routes += findings.routes;
        wrong += findings.wrong.length;
        const listed = findings.wrong.slice(0, MAX_LISTED_PROBLEMS - problems.length);
        for (const { gateway, destination, describe } of listed)
          problems.push(`${gateway.name} -> ${describeDestination(destination)} ${describe()}`);
      }
      return { seen: listProblems(problems, wrong), observed: { gateways, routes, wrong } };
    });
    return {
      passed: false,
      decidingGateways,
      get seen(): Verdict['seen'] {
        return details().seen;
      },
      get observed(): Verdict['observed'] {
        return details().observed;
      },
    };
  }
}
