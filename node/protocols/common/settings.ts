// What an administrator can change in a running SRIP gateway, besides the timers that every protocol has.
import type { Address } from '../../wire/address';

/** The virtual router simulates a changing catenet behind the gateway. */
export interface VirtualRouterConfig {
  /**
   * The lowest destination that it generates, as a dotted address. In class C the destinations are nets. In class B
   * they are the host addresses of one net.
   */
  readonly first: string;
  /** The number of destinations that it chooses from. */
  readonly count: number;
  readonly minHops: number;
  readonly maxHops: number;
  readonly addMs: number;
  readonly editMs: number;
  readonly updateMs: number;
}

/** The caller has checked each value. A change sends nothing until the protocol's next `onTime`. */
export interface RoutingSettings {
  /** The time between two transmissions of the routing table. */
  readonly updateMs: number;
  /** The gateway's own list of neighbors. */
  readonly listed: ReadonlySet<Address>;
  readonly virtualRouter: VirtualRouterConfig | undefined;
  /** Undefined restores the interval of the gateway's configuration. */
  setUpdateMs(updateMs: number | undefined, nowMs: number): void;
  setListed(neighbor: Address, isListed: boolean, nowMs: number): void;
  setVirtualRouter(config: VirtualRouterConfig | undefined, nowMs: number): void;
}
