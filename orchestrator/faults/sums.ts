// Adds up the faults in force at each node, as they come and go.
import type { LinkCut } from '../../node/wire/command';
import { lookUp, sharedNets, type Topology } from '../topology/topology';
import type { ActiveFault, FaultSnapshot } from './active-faults';
import { Aggregate } from './aggregate';
import { addImpairments, type ImpairmentValues } from './overlap';
import type { Fault, FaultOf } from './schema';

/** The faults at one node's attachment to one net. */
export interface Site {
  /** By the peer's name, or by EVERYONE. */
  readonly cuts?: ReadonlyMap<string, LinkCut['direction']>;
  readonly impairment?: ImpairmentValues;
  /** The neighbors that it has ceased with. */
  readonly ceased?: ReadonlySet<string>;
  readonly isDown?: boolean;
}

export const EVERYONE = '';

/** What one fault, or several together, do to one node. */
export interface NodeFaults {
  /** By net. */
  readonly sites?: ReadonlyMap<string, Site>;
  readonly isOff?: boolean;
  readonly isPaused?: boolean;
  /** One of its pauses has no `for`. */
  readonly isPausedForGood?: boolean;
}

/** The key under which a node is off though no fault keeps it so. Entries' ids begin at 1. */
const UNSTARTED = 0;

export class FaultSums {
  private readonly sums = new Map<string, Aggregate<NodeFaults>>();
  private readonly totals = new Map<string, NodeFaults>();
  private readonly changed = new Set<string>();

  constructor(
    private readonly topology: Topology,
    { entries, unstarted }: FaultSnapshot,
  ) {
    for (const entry of entries) this.replace(undefined, entry);
    for (const node of unstarted) this.set(node, UNSTARTED, { isOff: true });
    this.changed.clear();
  }

  /** Of each node that has any fault, as they are now. */
  snapshot(): ReadonlyMap<string, NodeFaults> {
    return new Map(this.totals);
  }

  /** The nodes whose faults may have changed since this was last asked. */
  takeChanged(): string[] {
    const changed = [...this.changed];
    this.changed.clear();
    return changed;
  }

  replace(before: ActiveFault | undefined, after: ActiveFault | undefined): void {
    if (before) for (const [node] of this.partsOf(before)) this.set(node, before.id, undefined);
    if (after) for (const [node, part] of this.partsOf(after)) this.set(node, after.id, part);
  }

  markStarted(node: string): void {
    this.set(node, UNSTARTED, undefined);
  }

  private set(node: string, id: number, part: NodeFaults | undefined): void {
    const sum = this.sums.get(node) ?? new Aggregate(addNodeFaults);
    this.sums.set(node, sum);
    sum.set(id, part);
    if (sum.total) this.totals.set(node, sum.total);
    else this.totals.delete(node);
    this.changed.add(node);
  }

  private partsOf({ fault, phase, untilMs }: ActiveFault): [string, NodeFaults][] {
    switch (fault.kind) {
      case 'kill':
      case 'stop':
        return fault.nodes.map((node) => [node, { isOff: true }]);
      case 'pause':
        return fault.nodes.map((node) => [node, { isPaused: true, isPausedForGood: untilMs === undefined }]);
      case 'partition':
        return this.partsOfPartition(fault);
      case 'flap':
      case 'cut':
        if (phase?.isDown === false) return [];
        return this.atSites(fault, { cuts: new Map([[fault.peer ?? EVERYONE, fault.direction]]) });
      case 'cease': {
        const nets = sharedNets(lookUp(this.topology.nodes, fault.node), fault.peer)
          .map(({ name }) => name)
          .filter((name) => name === (fault.net ?? name));
        return [
          [fault.node, { sites: new Map(nets.map((net) => [net, { ceased: new Set([fault.peer]) }])) }],
        ];
      }
      case 'down':
        return this.atSites(fault, { isDown: true });
      case 'impair':
        return this.atSites(fault, { impairment: fault });
    }
  }

  private partsOfPartition({ groups }: FaultOf<'partition'>): [string, NodeFaults][] {
    const groupOf = new Map(groups.flatMap((group, index) => group.map((node) => [node, index] as const)));
    return [...groupOf].map(([node, group]) => {
      const sites = lookUp(this.topology.nodes, node).attachments.flatMap(({ net }): [string, Site][] => {
        const peers = [...net.members.keys()].filter((peer) => (groupOf.get(peer) ?? group) !== group);
        return peers.length === 0 ? [] : [[net.name, { cuts: new Map(peers.map((peer) => [peer, 'both'])) }]];
      });
      return [node, { sites: new Map(sites) }];
    });
  }

  /** A fault that names no node is at every node on its net. */
  private atSites({ net, node }: Fault & { net: string; node?: string }, site: Site): [string, NodeFaults][] {
    const nodes = node === undefined ? [...lookUp(this.topology.nets, net).members.keys()] : [node];
    const part = { sites: new Map([[net, site]]) };
    return nodes.map((each) => [each, part]);
  }
}

function addNodeFaults(one: NodeFaults, other: NodeFaults): NodeFaults {
  return {
    sites: addOptional(one.sites, other.sites, (a, b) => addMaps(a, b, addSites)),
    isOff: one.isOff || other.isOff,
    isPaused: one.isPaused || other.isPaused,
    isPausedForGood: one.isPausedForGood || other.isPausedForGood,
  };
}

function addSites(one: Site, other: Site): Site {
  return {
    cuts: addOptional(one.cuts, other.cuts, (a, b) => addMaps(a, b, (x, y) => (x === y ? x : 'both'))),
    impairment: addOptional(one.impairment, other.impairment, addImpairments),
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
