import { itemAt } from '../../base/arrays';
import type { Timers } from '../../base/config';
import { type Timed } from '../../base/time';
import { netOf, type Address, type Net } from '../../wire/address';
import { Connectivity, EchoTimer } from './connectivity';
import type { RoutingContext } from './routing';

export type PolledState = 'up' | 'down' | 'recovering';

export interface PollingRules {
  /** The rule that decides when a neighbor is down or up. The default is RFC 823's K out of N. */
  readonly neighbor?: Pick<Timers, 'down' | 'up'>;
  /** How long a target has to keep answering before it is up. `isFirst` is true if it has never been up. */
  recoveryMs?(kind: 'interface' | 'neighbor', isFirst: boolean): number;
}

export interface PollingContext {
  /** Sends a probe to an interface's own address, or an echo to a neighbor. */
  poll(address: Address, kind: 'interface' | 'neighbor'): void;
  onInterface(address: Address, isUp: boolean, nowMs: number): void;
  onNeighbor(address: Address, isUp: boolean, nowMs: number): void;
}

/** An interface or a neighbor that is polled. */
interface Target {
  readonly kind: 'interface' | 'neighbor';
  readonly address: Address;
  readonly connectivity: Connectivity;
  state: PolledState;
  hasBeenUp: boolean;
}

/** Finds out which of a gateway's interfaces and neighbors work (RFC 823 §4.4.1, §4.4.2), for any protocol. */
export class Polling implements Timed {
  /** The interfaces, followed by the neighbors. */
  private readonly targets = new Map<Address, Target>();
  /** The time at which each recovering target will be up. */
  private readonly recovering = new Map<Target, number>();
  /** The nets that have reported that their interface is down. */
  private readonly downNets = new Set<Net>();
  private readonly timer: EchoTimer;

  constructor(
    private readonly context: RoutingContext,
    private readonly listener: PollingContext,
    nowMs: number,
    private readonly rules: PollingRules = {},
  ) {
    // No specification gives a rule for judging the probes of an interface, so we use RFC 823's rule for neighbors.
    for (const address of context.addresses) this.add('interface', address, context.timers);
    this.timer = new EchoTimer(context.timers, nowMs, context.random());
  }

  has(address: Address): boolean {
    return this.targets.has(address);
  }

  /** A new neighbor is down at first. Returns false if the gateway's neighbor table is full. */
  addNeighbor(address: Address): boolean {
    if (!this.context.addNeighbor(address)) return false;
    this.add('neighbor', address, this.rules.neighbor ?? this.context.timers);
    return true;
  }

  assumeUp(address: Address, nowMs: number): void {
    const target = this.targets.get(address);
    target?.connectivity.assumeUp();
    if (target) this.setState(target, 'up', nowMs);
  }

  /** Marks a target as down at once. It then has to come up in the same way as at start-up. */
  fail(address: Address, nowMs: number): void {
    const target = this.targets.get(address);
    if (target?.connectivity.fail()) this.setState(target, 'down', nowMs);
  }

  stateOf(address: Address): PolledState {
    return this.targets.get(address)?.state ?? 'down';
  }

  /** The state of the interface through which an address is reached. */
  stateToward(address: Address): PolledState {
    return this.stateOf(this.context.addresses.find((own) => netOf(own) === netOf(address)) ?? 0);
  }

  /** False if the address is on a net that has reported its interface down. Nothing may be sent on such a net. */
  isReady(address: Address): boolean {
    return this.downNets.size === 0 || !this.downNets.has(netOf(address));
  }

  setReady(iface: number, ready: boolean, nowMs: number): void {
    const net = netOf(itemAt(this.context.addresses, iface));
    if (ready) return void this.downNets.delete(net);
    this.downNets.add(net);
    for (const { address } of this.targets.values()) if (netOf(address) === net) this.fail(address, nowMs);
  }

  onReply(address: Address, nowMs: number): void {
    const target = this.targets.get(address);
    if (!target?.connectivity.onReply()) return;
    const waitMs = this.rules.recoveryMs?.(target.kind, !target.hasBeenUp) ?? 0;
    this.setState(target, waitMs > 0 ? 'recovering' : 'up', nowMs);
    if (waitMs > 0) this.recovering.set(target, nowMs + waitMs);
  }

  onTime(nowMs: number): void {
    if (this.timer.fires(nowMs)) {
      for (const target of this.targets.values()) {
        if (target.connectivity.onEcho()) this.setState(target, 'down', nowMs);
        if (this.isReady(target.address)) this.listener.poll(target.address, target.kind);
      }
    }
    if (this.recovering.size === 0) return;
    for (const [target, upMs] of this.recovering) if (nowMs >= upMs) this.setState(target, 'up', nowMs);
  }

  nextDeadline(): number {
    const { deadline } = this.timer;
    return this.recovering.size > 0 ? Math.min(deadline, ...this.recovering.values()) : deadline;
  }

  private add(kind: Target['kind'], address: Address, rule: Pick<Timers, 'down' | 'up'>): void {
    const connectivity = new Connectivity(rule);
    this.targets.set(address, { kind, address, connectivity, state: 'down', hasBeenUp: false });
  }

  private setState(target: Target, state: PolledState, nowMs: number): void {
    const { kind, address, state: before } = target;
    const isUp = state === 'up';
    this.recovering.delete(target);
    target.state = state;
    target.hasBeenUp ||= isUp;
    this.context.logEvent(kind, address, state);
    if (isUp !== (before === 'up'))
      this.listener[kind === 'interface' ? 'onInterface' : 'onNeighbor'](address, isUp, nowMs);
  }
}
