import { itemAt } from '../../base/arrays';
import type { Timers } from '../../base/config';
import { type Timed } from '../../base/time';
import { netOf, type Address, type Net } from '../../wire/address';
import { Connectivity, EchoTimer } from './connectivity';
import type { RoutingContext } from './routing';

export type PolledState = 'up' | 'down' | 'recovering';

export interface PollingRules {
  /** By default, RFC 823's K of N. */
  readonly neighbor?: Pick<Timers, 'down' | 'up'>;
  /** How long what answers again has to go on answering before it is up. `isFirst`: it has never been up. */
  recoveryMs?(kind: 'interface' | 'neighbor', isFirst: boolean): number;
}

export interface PollingContext {
  /** Sends a probe to an interface's own address, or an echo to a neighbor. */
  poll(address: Address, kind: 'interface' | 'neighbor'): void;
  onInterface(address: Address, isUp: boolean, nowMs: number): void;
  onNeighbor(address: Address, isUp: boolean, nowMs: number): void;
}

interface Polled {
  readonly kind: 'interface' | 'neighbor';
  readonly address: Address;
  readonly connectivity: Connectivity;
  state: PolledState;
  hasBeenUp: boolean;
}

/** Finds out which of a gateway's interfaces and neighbors work (RFC 823 §4.4.1, §4.4.2), for any protocol. */
export class Polling implements Timed {
  /** The interfaces first. By `address | 0`, which is quicker to look up than an address beyond class A. */
  private readonly polled = new Map<Address, Polled>();
  /** When each that is recovering will be up. This and the next are absent until they are needed, as they seldom are. */
  private recovering: Map<Polled, number> | undefined;
  /** The nets that have said that their interface is down. */
  private unready: Set<Net> | undefined;
  private readonly timer: EchoTimer;

  constructor(
    private readonly context: RoutingContext,
    private readonly pollster: PollingContext,
    nowMs: number,
    private readonly rules: PollingRules = {},
  ) {
    // No specification gives a rule for judging the probes of an interface: we take RFC 823's for neighbors.
    for (const address of context.addresses) this.add('interface', address, context.timers);
    this.timer = new EchoTimer(context.timers, nowMs, context.random());
  }

  has(address: Address): boolean {
    return this.polled.has(address | 0);
  }

  /** It starts down. False if the gateway has room for no more. */
  addNeighbor(address: Address): boolean {
    if (!this.context.addNeighbor(address)) return false;
    this.add('neighbor', address, this.rules.neighbor ?? this.context.timers);
    return true;
  }

  assumeUp(address: Address, nowMs: number): void {
    const polled = this.polled.get(address | 0);
    polled?.connectivity.assumeUp();
    if (polled) this.enter(polled, 'up', nowMs);
  }

  /** It is known to be down, and has to come back as at start-up. */
  fail(address: Address, nowMs: number): void {
    const polled = this.polled.get(address | 0);
    if (polled?.connectivity.fail()) this.enter(polled, 'down', nowMs);
  }

  stateOf(address: Address): PolledState {
    return this.polled.get(address | 0)?.state ?? 'down';
  }

  /** The state of the interface that an address is reached by. */
  stateToward(address: Address): PolledState {
    return this.stateOf(this.context.addresses.find((own) => netOf(own) === netOf(address)) ?? 0);
  }

  /** Nothing is to be sent on a net that has said that its interface is down. */
  isReady(address: Address): boolean {
    return this.unready === undefined || !this.unready.has(netOf(address));
  }

  setReady(iface: number, ready: boolean, nowMs: number): void {
    const net = netOf(itemAt(this.context.addresses, iface));
    if (ready) return void this.unready?.delete(net);
    (this.unready ??= new Set()).add(net);
    for (const { address } of this.polled.values()) if (netOf(address) === net) this.fail(address, nowMs);
  }

  onReply(address: Address, nowMs: number): void {
    const polled = this.polled.get(address | 0);
    if (!polled?.connectivity.onReply()) return;
    const waitMs = this.rules.recoveryMs?.(polled.kind, !polled.hasBeenUp) ?? 0;
    this.enter(polled, waitMs > 0 ? 'recovering' : 'up', nowMs);
    if (waitMs > 0) (this.recovering ??= new Map()).set(polled, nowMs + waitMs);
  }

  onTime(nowMs: number): void {
    if (this.timer.fires(nowMs)) {
      for (const polled of this.polled.values()) {
        if (polled.connectivity.onEcho()) this.enter(polled, 'down', nowMs);
        if (this.isReady(polled.address)) this.pollster.poll(polled.address, polled.kind);
      }
    }
    if (this.recovering === undefined) return;
    for (const [polled, upMs] of this.recovering) if (nowMs >= upMs) this.enter(polled, 'up', nowMs);
  }

  nextDeadline(): number {
    const { deadline } = this.timer;
    return this.recovering?.size ? Math.min(deadline, ...this.recovering.values()) : deadline;
  }

  private add(kind: Polled['kind'], address: Address, rule: Pick<Timers, 'down' | 'up'>): void {
    const connectivity = new Connectivity(rule);
    this.polled.set(address | 0, { kind, address, connectivity, state: 'down', hasBeenUp: false });
  }

  private enter(polled: Polled, state: PolledState, nowMs: number): void {
    const { kind, address, state: before } = polled;
    const isUp = state === 'up';
    this.recovering?.delete(polled);
    polled.state = state;
    polled.hasBeenUp ||= isUp;
    this.context.note(kind, address, state);
    if (isUp !== (before === 'up'))
      this.pollster[kind === 'interface' ? 'onInterface' : 'onNeighbor'](address, isUp, nowMs);
  }
}
