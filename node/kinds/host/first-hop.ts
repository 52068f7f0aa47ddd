import type { HostConfig } from '../../base/config';
import type { Timed } from '../../base/time';
import { Connectivity, EchoTimer } from '../../protocols/common/connectivity';
import { MAX_NETS } from '../../protocols/common/routing';
import { toAddress, type Address } from '../../wire/address';
import { prefixOfInterface, toPrefix } from '../../wire/classful';
import type { Prefix } from '../../wire/prefix';
import { PrefixTable } from '../../wire/prefix-table';
import type { RedirectReport } from '../../wire/report';
import { NO_REDIRECTS, type Environment } from '../common/core';

/** The next hop of the route to the host's own net. */
const DIRECT = 'direct';

/**
 * A host's choice of gateway. RFC 823 does not say how a host learns that its gateway has failed. In this project, a
 * host polls each gateway on its net with the gateways' own K of N rule, and uses one for as long as it answers.
 */
export class FirstHop implements Timed {
  /** A list of `redirected`. It is replaced when that changes. */
  redirects: readonly RedirectReport[] = NO_REDIRECTS;
  private current: Address | undefined;
  private readonly gateways: ReadonlyMap<Address, Connectivity>;
  private readonly standby: ReadonlySet<Address>;
  /** The gateway that a redirect has named for each net or host. */
  private redirected = new PrefixTable<Address>();
  /** The host's own net and its static routes. Neither polls nor redirects change these. */
  private readonly routes: PrefixTable<Address | typeof DIRECT>;
  /** Absent if the net has no other gateway to switch to. */
  private readonly timer: EchoTimer | undefined;

  constructor(
    { gateways: addresses, standby, timers, interfaces, routes = [] }: HostConfig,
    private readonly environment: Pick<Environment, 'logEvent' | 'random'>,
    private readonly poll: (gateway: Address) => void,
    nowMs: number,
  ) {
    const gateways = addresses.map(toAddress);
    this.standby = new Set(standby?.map(toAddress));
    this.routes = new PrefixTable<Address | typeof DIRECT>([
      ...routes.map(({ prefix, via }) => [toPrefix(prefix), toAddress(via)] as const),
      [prefixOfInterface(interfaces[0]), DIRECT],
    ]);
    this.current = gateways[0];
    this.gateways = new Map(
      gateways.map((address) => [address, new Connectivity(timers, address === this.current)]),
    );
    if (gateways.length > 1 && this.staticDefault === undefined)
      this.timer = new EchoTimer(timers, nowMs, environment.random());
  }

  get address(): Address | undefined {
    return this.staticDefault ?? this.current;
  }

  /** The station on the host's net to which a datagram for this destination is sent. */
  nextHopTo(destination: Address): Address | undefined {
    const route = this.routes.match(destination);
    return route === DIRECT ? destination : (route ?? this.gatewayFor(destination));
  }

  /**
   * Accepts a redirect only if the new gateway answers the polls. If the message says who sent it, the sender must also
   * be the gateway currently used for those destinations.
   */
  redirect(destinations: Prefix, from: Address | undefined, to: Address): void {
    const used = this.redirected.get(destinations) ?? this.gatewayFor(destinations.number);
    if (destinations.number === 0 || (from !== undefined && from !== used) || !this.gateways.get(to)?.isUp)
      return;
    if (this.redirected.size >= MAX_NETS) this.redirected = new PrefixTable();
    if (this.redirected.get(destinations) === to) return;
    this.redirected.set(destinations, to);
    this.listRedirects();
  }

  onReply(gateway: Address): void {
    if (this.gateways.get(gateway)?.onReply()) this.choose();
  }

  onTime(nowMs: number): void {
    if (!this.timer?.fires(nowMs)) return;
    for (const [address, connectivity] of this.gateways) {
      if (connectivity.onEcho()) this.forgetRedirectsTo(address);
      this.poll(address);
    }
    this.choose();
  }

  nextDeadline(): number {
    return this.timer?.deadline ?? Infinity;
  }

  private get staticDefault(): Address | undefined {
    const route = this.routes.get({ number: 0, prefixLength: 0 });
    return route === DIRECT ? undefined : route;
  }

  private forgetRedirectsTo(address: Address): void {
    this.redirected.deleteWhere((gateway) => gateway === address);
    if (this.redirected.size !== this.redirects.length) this.listRedirects();
  }

  private listRedirects(): void {
    this.redirects = this.redirected.entries().map(([prefix, gateway]) => ({ ...prefix, gateway }));
  }

  private gatewayFor(destination: Address): Address | undefined {
    return this.redirected.match(destination) ?? this.current;
  }

  private choose(): void {
    const reachable = [...this.gateways].filter(([, { isUp }]) => isUp).map(([address]) => address);
    const preferred = reachable.filter((address) => !this.standby.has(address));
    const candidates = preferred.length > 0 ? preferred : reachable;
    const [first] = candidates;
    if (first === undefined || candidates.some((address) => address === this.current)) return;
    this.current = first;
    this.environment.logEvent('firstHop', first, 'chosen');
  }
}
