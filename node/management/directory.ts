import type { NodeConfig } from '../base/config';
import { centerKey, interfaceKey, neighborKey } from '../ip/counters';
import { VIRTUAL_ROUTER } from '../protocols/common/routing';
import { ACQUISITION } from '../protocols/egp/codec';
import { formatAddress, toAddress, type Address } from '../wire/address';
import {
  classfulPrefixOf,
  formatNumberOrPrefix,
  isClassful,
  prefixOfInterface,
  toPrefix,
} from '../wire/classful';
import { NO_IMPAIRMENT, type FaultsCommand } from '../wire/command';
import { HEADER_FAULTS } from '../wire/ip';
import { formatPrefix, type Prefix } from '../wire/prefix';
import { PrefixTable } from '../wire/prefix-table';
import type { NodeEvent, RouteReport, RedirectReport } from '../wire/report';
import type { Trap } from '../wire/traps';
import { addressesOnParallelNets } from './parallel-nets';
import type { Route, Sample } from './sample';

const EGP_REASONS: Readonly<Record<number, string>> = {
  [ACQUISITION.prohibited]: 'prohibited',
  [ACQUISITION.goingDown]: 'going down',
};

/** The topology's names, by dotted address. A net is listed under its `netKey`. */
export interface Names {
  readonly nets: Readonly<Record<string, string>>;
  readonly stations: Readonly<Record<string, string>>;
}

/** A classful net has only its address zero, which every image can read. */
export const netKey = (net: Prefix): string =>
  isClassful(net) ? formatAddress(net.number) : formatPrefix(net);

/** The names in a node's own configuration: those on its nets and, at the operations center, those of all gateways. */
export function namesKnownTo(config: NodeConfig): Names {
  const { interfaces } = config;
  const polled = (config.kind === 'host' && config.center?.gateways) || [];
  return {
    nets: Object.fromEntries(interfaces.map((each) => [netKey(prefixOfInterface(each)), each.net])),
    stations: Object.fromEntries([
      ...interfaces.flatMap(({ stations }) => Object.entries(stations)),
      ...polled.flatMap(({ name, addresses }) => addresses.map((address) => [address, name] as const)),
    ]),
  };
}

/** The first line of a node's log. */
export const describeNode = ({ kind, name, interfaces }: NodeConfig): string =>
  `${kind} ${name} on ${interfaces.map(({ net, address }) => `${net} (${address})`).join(', ')}`;

/** The values of an impairment that differ from the defaults. */
const describeValues = (values: typeof NO_IMPAIRMENT): string =>
  Object.entries(values)
    .filter(([key, value]) => value !== NO_IMPAIRMENT[key as keyof typeof values])
    .map((pair) => pair.join(' '))
    .join(', ');

/** Translates the addresses in a report into the topology's names. An address without a name is shown as a number. */
export class NameDirectory {
  /** In the order of their addresses. */
  readonly allNets: readonly (Prefix & { readonly name: string })[];
  private readonly nets: PrefixTable<string>;
  /** The names of the subnets of each net of class A, B or C that has some, by its net number. */
  private readonly subnets = new Map<Address, string[]>();
  private readonly stations: ReadonlyMap<Address, string>;
  private onParallelNets: ReadonlySet<Address> | undefined;

  constructor({ nets, stations }: Names) {
    const entries = Object.entries(nets).map(([key, name]) => [toPrefix(key), name] as const);
    this.nets = new PrefixTable(entries);
    this.allNets = entries.map(([net, name]) => ({ ...net, name })).sort((a, b) => a.number - b.number);
    for (const [net, name] of entries) {
      const { number, prefixLength } = classfulPrefixOf(net.number);
      if (net.prefixLength <= prefixLength) continue;
      if (!this.subnets.get(number)?.push(name)) this.subnets.set(number, [name]);
    }
    this.stations = new Map(Object.entries(stations).map(([address, name]) => [toAddress(address), name]));
  }

  /** The name of the net that an address belongs to. */
  net(address: Address): string {
    return this.nets.match(address) ?? formatNumberOrPrefix(classfulPrefixOf(address));
  }

  /** The name of the net that has exactly this prefix, or else the prefix. */
  prefix(prefix: Prefix): string {
    return this.nets.get(prefix) ?? formatPrefix(prefix);
  }

  /** What a route of our own gateway leads to: a net, or a host that SRIP's virtual router has generated. */
  destination(address: Address): string {
    const net = classfulPrefixOf(address);
    if (net.number !== address) return formatAddress(address);
    return this.nets.get(net) ?? formatNumberOrPrefix(net);
  }

  /** The name of the node that has this address. */
  station(address: Address): string {
    return this.stations.get(address) ?? formatAddress(address);
  }

  route({ distance, via }: RouteReport): Route {
    const route = { distance, via: via.map((hop) => (hop === VIRTUAL_ROUTER ? 'VR' : this.station(hop))) };
    const ambiguous = (this.onParallelNets ??= addressesOnParallelNets(this.stations, (hop) =>
      this.net(hop),
    ));
    return ambiguous.size > 0 && via.some((hop) => ambiguous.has(hop))
      ? { ...route, viaNets: via.map((hop) => this.net(hop)) }
      : route;
  }

  /** Our own gateway knows no subnets, so its route to a net of class A, B or C is its route to each subnet. */
  routes(reports: readonly RouteReport[]): Map<string, Route> {
    const routes = new Map<string, Route>();
    for (const report of reports) {
      const subnets = this.subnets.get(report.net);
      if (subnets) for (const name of subnets) routes.set(name, this.route(report));
      else routes.set(this.destination(report.net), this.route(report));
    }
    return routes;
  }

  /** The part of a sample that has a host's redirects. */
  redirects(reported: readonly RedirectReport[] = []): Pick<Sample, 'redirects'> {
    if (reported.length === 0) return {};
    return { redirects: reported.map((each) => ({ ...each, gateway: this.station(each.gateway) })) };
  }

  interfaceKey(address: Address): string {
    return interfaceKey(this.net(address));
  }

  neighborKey(address: Address): string {
    return neighborKey(this.station(address), this.net(address));
  }

  centerKey(address: Address): string {
    return centerKey(this.station(address));
  }

  describeTrap({ kind, address, detail }: Trap): string {
    if (kind === 'deposit') return `at 0x${detail.toString(16).padStart(4, '0')}`;
    if (address === 0) return '';
    const where = `${kind.startsWith('neighbor') ? `${this.station(address)} ` : ''}on ${this.net(address)}`;
    const why = kind === 'ip-error' ? HEADER_FAULTS[detail - 1] : EGP_REASONS[detail];
    return why ? `${where}: ${why}` : where;
  }

  /** Describes the faults in one line, for the node's log. */
  describeFaults({
    cuts,
    impairments,
    peerImpairments,
    down,
    paused,
    injector,
    ceased,
    lies,
    stations,
  }: FaultsCommand): string {
    const parts = [
      ...cuts.map(
        ({ address, direction, peer }) =>
          `cut ${peer === 0 ? '' : `from ${this.station(peer)} `}on ${this.net(address)} (${direction})`,
      ),
      ...impairments.map(
        ({ address, ...values }) => `impaired on ${this.net(address)} (${describeValues(values)})`,
      ),
      ...peerImpairments.map(
        ({ address, peer, ...values }) =>
          `impaired to ${this.station(peer)} on ${this.net(address)} (${describeValues(values)})`,
      ),
      ...down.map((address) => `down on ${this.net(address)}`),
      ...ceased.map((address) => `ceased with ${this.station(address)} on ${this.net(address)}`),
      ...lies.map(({ net, distance }) => `claims distance ${distance} to ${this.net(net)}`),
      ...stations.map(
        ({ address, isDead }) =>
          `${this.station(address)} is ${isDead ? 'dead' : 'alive'} on ${this.net(address)}`,
      ),
      ...(paused ? ['paused'] : []),
    ];
    return parts.length === 0 ? 'no faults' : `faults, by ${injector}: ${parts.join('; ')}`;
  }

  describe({ kind, address, state }: NodeEvent): string {
    switch (kind) {
      case 'interface':
        return `interface on ${this.net(address)} is ${state}`;
      case 'neighbor':
        return `neighbor ${this.station(address)} on ${this.net(address)} ${state === 'refused' || state === 'ceased' ? 'has' : 'is'} ${state}`;
      case 'gateway':
        return `${state === 'up' ? 'sees' : 'has lost sight of'} gateway ${this.station(address)}`;
      case 'firstHop':
        return `first hop is now ${this.station(address)}`;
    }
  }
}
