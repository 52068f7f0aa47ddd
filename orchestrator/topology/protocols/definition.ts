// What the orchestrator needs to know about a routing protocol, in addition to its `Protocol` in node/protocols.
import type { Timers } from '../../../node/base/config';
import type { Net } from '../../../node/wire/address';
import type { SourceLocation } from '../../input/source-location';
import type { Keys } from '../common/fields';
import type { Gateway, Topology } from '../common/topology';

export type ProtocolFeature =
  /** It can end and resume its relation with a neighbor, as the `cease` fault asks. */
  | 'cease'
  /** It can advertise false distances, as the `lie` fault asks. */
  | 'lie'
  /** It writes its address into IEN 30's trace messages. */
  | 'trace'
  /** It forwards IEN 30's source-addressed messages. */
  | 'sourceAddressed'
  /** A net that only a non-routing neighbor leads to counts as attached to that neighbor (RFC 823 §4.4.5). */
  | 'netsBehindAreAttached'
  /** Its updates list the sender's next hops for each net. */
  | 'updatesListNextHops'
  /** XNET can change its update interval, its neighbor list and its virtual router while it runs. */
  | 'liveSettings'
  /** It learns no neighbors. Two gateways are neighbors only if each lists the other, and their versions are equal. */
  | 'mutualNeighbors';

/** A range of net numbers, including both ends. */
export interface NetRange {
  readonly first: Net;
  readonly last: Net;
}

export interface OptionsContext {
  readonly topology: Topology;
  readonly gateway: Gateway;
  /** Where the gateway's value for a key was written: on the gateway, or under `defaults`. */
  readonly locationOf: (key: string) => SourceLocation;
}

/** `Entry` has the values that a file gives for `keys` and `gatewayKeys`. `Options` is what the gateway gets. */
export interface ProtocolDefinition<Entry extends object = object, Options extends object = object> {
  /** Its name in node/protocols/index.ts. */
  readonly name: string;
  /** Its own keys that may be written on a gateway or under `defaults`. All have to be optional. */
  readonly keys?: Keys;
  /** Its own keys that may be written only on a gateway. */
  readonly gatewayKeys?: Keys;
  /** Its own durations under `timers`. The gateway gets the key `hold` as `timers.holdMs`. */
  readonly timers?: Keys;
  readonly features?: readonly ProtocolFeature[];
  /** The most distance groups that one update can have, if its format has such a limit. */
  readonly maxDistanceGroups?: number;
  /**
   * Turns the values of `keys` and `gatewayKeys` into properties of the gateway's configuration, which have to be
   * plain JSON. Without this method, the keys are accepted in a file but never reach the gateway.
   */
  readOptions?(entry: Entry, timers: Timers): Options;
  /** Reports options that conflict with the rest of the topology. */
  checkOptions?(options: Options, context: OptionsContext): void;
  /** The `IMAGE_LEVEL` that these settings need, if the nodes of an older image would ignore or misread them. */
  imageLevel?(options: Options, timers: Timers): number | undefined;
  /** The version that the gateway runs, for a protocol with `mutualNeighbors`. */
  versionOf?(options: Options): number | undefined;
  /** Whether the gateway advertises a route back to the neighbor from which it learned that route. */
  sendsUntailoredUpdates?(options: Options): boolean;
  /** The nets outside the topology that a virtual router in the gateway generates. */
  virtualNets?(options: Options): NetRange | undefined;
}
