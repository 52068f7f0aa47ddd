import type { NodeConfig } from '../base/config';
import { getOrCreate } from '../base/maps';
import { interfaceKey, neighborKey } from '../ip/counters';
import { VIRTUAL_ROUTER } from '../protocols/common/routing';
import { ACQUISITION } from '../protocols/egp/codec';
import { formatAddress, formatNet, netOf, toAddress, type Address, type Net } from '../wire/address';
import { NO_IMPAIRMENT, type FaultsCommand } from '../wire/command';
import { HEADER_FAULTS } from '../wire/ip';
import type { NodeEvent, RouteReport } from '../wire/report';
import type { Trap } from '../wire/traps';
import type { Route } from './sample';

const EGP_REASONS: Readonly<Record<number, string>> = {
  [ACQUISITION.prohibited]: 'prohibited',
  [ACQUISITION.goingDown]: 'going down',
};

/** Bounds the names that are kept: a node may report any neighbor. */
const MAX_OWNERS = 10_000;

/** Names by dotted address. A net is listed under its address zero. */
export interface Names {
  readonly nets: Readonly<Record<string, string>>;
  readonly stations: Readonly<Record<string, string>>;
}

/** The first line of a node's log. */
export const describeNode = ({ kind, name, interfaces }: NodeConfig): string =>
  `${kind} ${name} on ${interfaces.map(({ net, address }) => `${net} (${address})`).join(', ')}`;

/** The names of an interface or a neighbor. They are kept, as one that is put together anew has to be hashed anew. */
export class Keys {
  private readonly counters = new Map<string, string>();

  constructor(readonly own: string) {}

  /** The full name of one of its counters. */
  of(counter: string): string {
    let key = this.counters.get(counter);
    if (key === undefined) this.counters.set(counter, (key = `${this.own}.${counter}`));
    return key;
  }
}

/** Turns the numbers of a report into the topology's names. One that it lacks stays a number. */
export class NameDirectory {
  /** These are by `address | 0`, which is quicker to look up than an address beyond class A. */
  private readonly nets: ReadonlyMap<Net, string>;
  private readonly stations: ReadonlyMap<Address, string>;
  /** For each station, the next hops of a route that has no other. */
  private readonly alone: ReadonlyMap<Address, readonly string[]>;
  private readonly interfaces = new Map<Address, Keys>();
  private readonly neighbors = new Map<Address, Keys>();

  constructor({ nets, stations }: Names) {
    this.nets = new Map(Object.entries(nets).map(([address, name]) => [netOf(toAddress(address)) | 0, name]));
    this.stations = new Map(
      Object.entries(stations).map(([address, name]) => [toAddress(address) | 0, name]),
    );
    this.alone = new Map([...this.stations].map(([key, name]) => [key, [name]]));
  }

  /** The name of the net that an address lies on. */
  net(address: Address): string {
    return this.nets.get(netOf(address) | 0) ?? formatNet(netOf(address));
  }

  station(address: Address): string {
    return this.stations.get(address | 0) ?? formatAddress(address);
  }

  route({ distance, via }: RouteReport): Route {
    const usual = via.length === 1 ? this.alone.get((via[0] ?? 0) | 0) : undefined;
    return { distance, via: usual ?? via.map((hop) => (hop === VIRTUAL_ROUTER ? 'VR' : this.station(hop))) };
  }

  routes(reports: readonly RouteReport[]): Map<string, Route> {
    const routes = new Map<string, Route>();
    for (const report of reports) routes.set(this.net(report.net), this.route(report));
    return routes;
  }

  interfaceKeys(address: Address): Keys {
    return getOrCreate(
      this.interfaces,
      address | 0,
      MAX_OWNERS,
      () => new Keys(interfaceKey(this.net(address))),
    );
  }

  neighborKeys(address: Address): Keys {
    return getOrCreate(
      this.neighbors,
      address | 0,
      MAX_OWNERS,
      () => new Keys(neighborKey(this.station(address), this.net(address))),
    );
  }

  interfaceKey(address: Address): string {
    return this.interfaceKeys(address).own;
  }

  neighborKey(address: Address): string {
    return this.neighborKeys(address).own;
  }

  describeTrap({ kind, address, detail }: Trap): string {
    if (kind === 'deposit') return `at 0x${detail.toString(16).padStart(4, '0')}`;
    if (address === 0) return '';
    const where = `${kind.startsWith('neighbor') ? `${this.station(address)} ` : ''}on ${this.net(address)}`;
    const why = kind === 'ip-error' ? HEADER_FAULTS[detail - 1] : EGP_REASONS[detail];
    return why ? `${where}: ${why}` : where;
  }

  /** A line for the node's log. */
  describeFaults({ cuts, impairments, down, paused, injector, ceased }: FaultsCommand): string {
    const parts = [
      ...cuts.map(
        ({ address, direction, peer }) =>
          `cut ${peer === 0 ? '' : `from ${this.station(peer)} `}on ${this.net(address)} (${direction})`,
      ),
      ...impairments.map(({ address, ...values }) => {
        const set = Object.entries(values).filter(
          ([key, value]) => value !== NO_IMPAIRMENT[key as keyof typeof values],
        );
        return `impaired on ${this.net(address)} (${set.map((pair) => pair.join(' ')).join(', ')})`;
      }),
      ...down.map((address) => `down on ${this.net(address)}`),
      ...ceased.map((address) => `ceased with ${this.station(address)} on ${this.net(address)}`),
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
      case 'firstHop':
        return `first hop is now ${this.station(address)}`;
    }
  }
}
