// What the orchestrator needs to know about a kind of node. The node's own side is in node/kinds.
import type { NodeConfig, Timers } from '../../../node/base/config';
import type { SourceLocation } from '../../input/source-location';
import type { NetDraft, WrittenAttachment } from '../common/addressing';
import type { Keys } from '../common/fields';
import type { Attachment, Net, Topology, TopologyNode } from '../common/topology';
import type { RoutingEntry } from '../routing/keys';
import type { Choices } from '../routing/software';

/** The keys of a topology under which nodes are written. `monitor` has one node, and the others a map of nodes. */
export type Section = 'gateways' | 'hosts' | 'monitor';

/** The capabilities of a lab that a node can require, as lab/capabilities.ts names them. */
export type RequiredCapability = 'realPrograms';

export interface ReadContext extends Choices {
  /** The location of the whole topology. */
  readonly root: SourceLocation;
  readonly defaults: RoutingEntry;
  /** The timers that result from `defaults`. */
  readonly timers: Timers;
  /** The nets, with their prefixes and addresses assigned. */
  readonly nets: ReadonlyMap<string, Net>;
  /** Returns a node's attachment to a net, with the address that was assigned. */
  readonly attachmentOf: (node: string, net: string) => Attachment;
  /** The `cost` that the file gives a net. */
  readonly costOfNet: (net: string) => number | undefined;
}

export interface CheckContext {
  readonly topology: Topology;
  /** The location of the whole topology. */
  readonly root: SourceLocation;
  /** The nets as they were written. */
  readonly drafts: ReadonlyMap<string, NetDraft>;
}

/** The timers that decide how soon a node notices a failure. XNET can change them in a running gateway. */
export type PollingTimers = Pick<Timers, 'echoMs' | 'down'>;

export interface DetectionTimes {
  readonly echoMs: number;
  /** The shortest silence after which the node can declare a neighbor down. */
  readonly noticeMs: number;
  /** The time over which the node counts unanswered echoes. */
  readonly windowMs: number;
}

/** The detection times of RFC 823's rule: a neighbor is down when K of the last N echoes were not answered. */
export const echoDetectionTimes = ({ echoMs, down }: PollingTimers): DetectionTimes => ({
  echoMs,
  noticeMs: down.count * echoMs,
  windowMs: down.of * echoMs,
});

/** `Entry` has the values that a file gives for one node of this kind. */
export interface NodeKind<Node extends TopologyNode = TopologyNode, Entry extends object = object> {
  /** Completes the sentence `host "h" is ...` in messages. */
  readonly description: string;
  readonly section: Section;
  /** Its keys. An entry of a section may have the keys of any kind in that section. */
  readonly keys: Keys;
  /** What a lab needs in order to run such a node. */
  readonly requires: readonly RequiredCapability[];
  /** Whether an entry in its section is of this kind. */
  matchesEntry(entry: Entry, choices: Choices): boolean;
  /** Whether a node that has been read is of this kind. */
  matchesNode(node: TopologyNode): boolean;
  /** The nets that an entry attaches to. `location` is the entry's. */
  attachments(name: string, entry: Entry, location: SourceLocation): WrittenAttachment[];
  /** Makes the nodes from all entries of this kind, which are given by name. */
  read(entries: ReadonlyMap<string, Entry>, context: ReadContext): Node[];
  /** Reports problems that show only in the whole topology. Returns notes for the user. */
  check(entries: ReadonlyMap<string, Entry>, context: CheckContext): string[];
  /** The configuration with which the node starts. */
  config(topology: Topology, node: Node): NodeConfig;
  /** Every counter that the node can have, including the counters of neighbors that it has not met yet. */
  counterNames(topology: Topology, node: Node): string[];
  /** Whether such a node polls the gateways on this net, and so notices when one fails. */
  pollsGatewaysOn(topology: Topology, net: Net): boolean;
  /** How long such a node needs to notice a failure. */
  detectionTimes(timers: PollingTimers): DetectionTimes;
}

/** The full counter names, such as `interface.a.bytesIn`, for every combination of an owner and a counter. */
export const countersUnder = (owners: readonly string[], counters: readonly string[]): string[] =>
  owners.flatMap((owner) => counters.map((counter) => `${owner}.${counter}`));
