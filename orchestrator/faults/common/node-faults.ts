// What faults do to one node, and how the effects of several faults add up.
import type { LinkCut } from '../../../node/wire/command';
import { addImpairments, type ImpairmentValues } from './impairment';

/** In `AttachmentFaults.cuts`, this stands for every peer on the net. No node has this name. */
export const ALL_PEERS = '';

/** The faults on one node's attachment to one net. */
export interface AttachmentFaults {
  /** The direction that is cut, by the peer's name or by `ALL_PEERS`. */
  readonly cuts?: ReadonlyMap<string, LinkCut['direction']>;
  /** It acts on all that the node sends. */
  readonly impairment?: ImpairmentValues;
  /** By the peer's name: an impairment of what the node sends to that peer, in addition to `impairment`. */
  readonly peerImpairments?: ReadonlyMap<string, ImpairmentValues>;
  /** The neighbors with which the node has ended its SRIP connection. */
  readonly ceased?: ReadonlySet<string>;
  readonly isDown?: boolean;
}

/** What one fault does to one node, or several faults together. */
export interface NodeFaults {
  /** By the net's name. */
  readonly attachments?: ReadonlyMap<string, AttachmentFaults>;
  /** The false distance that the gateway advertises, by the net's name. */
  readonly lies?: ReadonlyMap<string, number>;
  readonly isOff?: boolean;
  readonly isPaused?: boolean;
  /** True if at least one of the node's pauses has no `for`, so that the node will not resume by itself. */
  readonly isPausedIndefinitely?: boolean;
  /** These two are faults of the node's program alone. */
  readonly isProgramOff?: boolean;
  readonly isProgramPaused?: boolean;
}

export function addNodeFaults(one: NodeFaults, other: NodeFaults): NodeFaults {
  return {
    attachments: addOptional(one.attachments, other.attachments, (a, b) =>
      addMaps(a, b, addAttachmentFaults),
    ),
    lies: addOptional(one.lies, other.lies, (a, b) => addMaps(a, b, Math.min)),
    isOff: one.isOff || other.isOff,
    isPaused: one.isPaused || other.isPaused,
    isPausedIndefinitely: one.isPausedIndefinitely || other.isPausedIndefinitely,
    isProgramOff: one.isProgramOff || other.isProgramOff,
    isProgramPaused: one.isProgramPaused || other.isProgramPaused,
  };
}

function addAttachmentFaults(one: AttachmentFaults, other: AttachmentFaults): AttachmentFaults {
  return {
    cuts: addOptional(one.cuts, other.cuts, (a, b) => addMaps(a, b, (x, y) => (x === y ? x : 'both'))),
    impairment: addOptional(one.impairment, other.impairment, addImpairments),
    peerImpairments: addOptional(one.peerImpairments, other.peerImpairments, (a, b) =>
      addMaps(a, b, addImpairments),
    ),
    ceased: addOptional(one.ceased, other.ceased, (a, b) => new Set([...a, ...b])),
    isDown: one.isDown || other.isDown,
  };
}

function addOptional<T>(one: T | undefined, other: T | undefined, add: (a: T, b: T) => T): T | undefined {
  return one === undefined || other === undefined ? (one ?? other) : add(one, other);
}

function addMaps<T>(
  one: ReadonlyMap<string, T>,
  other: ReadonlyMap<string, T>,
  add: (a: T, b: T) => T,
): ReadonlyMap<string, T> {
  const sum = new Map(one);
  for (const [key, value] of other) {
    const earlier = sum.get(key);
    sum.set(key, earlier === undefined ? value : add(earlier, value));
  }
  return sum;
}
