import type { HostConfig } from '../../base/config';
import type { Timed } from '../../base/time';
import { Connectivity, EchoTimer } from '../../protocols/common/connectivity';
import { MAX_NETS } from '../../protocols/common/routing';
import { toAddress, type Address, type Net } from '../../wire/address';
import type { Environment } from '../common/core';

/**
 * A host's choice of gateway. RFC 823 does not say how a host learns that its gateway has died. Ours poll
 * each gateway on their net by the gateways' own K of N rule, and stay with one for as long as it answers.
 */
export class FirstHop implements Timed {
  private current: Address | undefined;
  private readonly gateways: ReadonlyMap<Address, Connectivity>;
  private readonly standby: ReadonlySet<Address>;
  /** The gateway that a redirect has named for each net. */
  private readonly redirected = new Map<Net, Address>();
  /** Absent when there is no other gateway to move to. */
  private readonly timer: EchoTimer | undefined;

  constructor(
    { gateways: listed, standby, timers }: HostConfig,
    private readonly environment: Pick<Environment, 'note' | 'random'>,
    private readonly poll: (gateway: Address) => void,
    nowMs: number,
  ) {
    const gateways = listed.map(toAddress);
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

  towards(net: Net): Address | undefined {
    return this.redirected.get(net) ?? this.current;
  }

  /** Believed only from the gateway in use for that net, if it says who sent it, and only of one that answers the polls. */
  redirect(net: Net, from: Address | undefined, to: Address): void {
    if (net === 0 || (from !== undefined && from !== this.towards(net)) || !this.gateways.get(to)?.isUp)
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
      if (connectivity.onEcho()) this.forget(address);
      this.poll(address);
    }
    this.choose();
  }

  nextDeadline(): number {
    return this.timer?.deadline ?? Infinity;
  }

  private forget(dead: Address): void {
    for (const [net, gateway] of this.redirected) if (gateway === dead) this.redirected.delete(net);
  }

  private choose(): void {
    const living = [...this.gateways].filter(([, { isUp }]) => isUp).map(([address]) => address);
    const preferred = living.filter((address) => !this.standby.has(address));
    const choice = preferred.length > 0 ? preferred : living;
    const [first] = choice;
    if (first === undefined || choice.some((address) => address === this.current)) return;
    this.current = first;
    this.environment.note('firstHop', first, 'chosen');
  }
}
