import type { HostConfig } from '../../base/config';
import type { Timed } from '../../base/time';
import { Connectivity, EchoTimer } from '../../protocols/common/connectivity';
import { MAX_NETS } from '../../protocols/common/routing';
import { toAddress, type Address, type Net } from '../../wire/address';
import type { Environment } from '../common/core';

/**
 * A host's choice of gateway. RFC 823 does not say how a host learns that its gateway has failed. In this project, a
 * host polls each gateway on its net with the gateways' own K of N rule, and uses one for as long as it answers.
 */
export class FirstHop implements Timed {
  private current: Address | undefined;
  private readonly gateways: ReadonlyMap<Address, Connectivity>;
  private readonly standby: ReadonlySet<Address>;
  /** The gateway that a redirect has named for each net. */
  private readonly redirected = new Map<Net, Address>();
  /** Absent if the net has no other gateway to switch to. */
  private readonly timer: EchoTimer | undefined;

  constructor(
    { gateways: addresses, standby, timers }: HostConfig,
    private readonly environment: Pick<Environment, 'logEvent' | 'random'>,
    private readonly poll: (gateway: Address) => void,
    nowMs: number,
  ) {
    const gateways = addresses.map(toAddress);
    this.standby = new Set(standby?.map(toAddress));
    this.current = gateways[0];
    this.gateways = new Map(
      gateways.map((address) => [address, new Connectivity(timers, address === this.current)]),
    );
    if (gateways.length > 1) this.timer = new EchoTimer(timers, nowMs, environment.random());
  }

  get address(): Address | undefined {
    return this.current;
  }

  gatewayFor(net: Net): Address | undefined {
    return this.redirected.get(net) ?? this.current;
  }

  /**
   * Accepts a redirect only if the new gateway answers the polls. If the message says who sent it, the sender must also
   * be the gateway currently used for that net.
   */
  redirect(net: Net, from: Address | undefined, to: Address): void {
    if (net === 0 || (from !== undefined && from !== this.gatewayFor(net)) || !this.gateways.get(to)?.isUp)
      return;
    if (this.redirected.size >= MAX_NETS) this.redirected.clear();
    this.redirected.set(net, to);
  }

  onReply(gateway: Address): void {
    if (this.gateways.get(gateway)?.onReply()) this.choose();
  }

  onTime(nowMs: number): void {
    if (!this.timer?.fires(nowMs)) return;
    for (const [address, connectivity] of this.gateways) {
      if (connectivity.onEcho()) this.removeRedirectsTo(address);
      this.poll(address);
    }
    this.choose();
  }

  nextDeadline(): number {
    return this.timer?.deadline ?? Infinity;
  }

  private removeRedirectsTo(failed: Address): void {
    for (const [net, gateway] of this.redirected) if (gateway === failed) this.redirected.delete(net);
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
