import {
  NO_FAULTS,
  NO_IMPAIRMENT,
  type FaultsCommand,
  type Impairment,
  type LinkCut,
} from '../../node/wire/command';
import type { Damage } from '../topology/paths';
import { lookUp, sharedNets, type Topology } from '../topology/topology';
import type { Book, Entry } from './book';
import { combine } from './overlap';
import type { FaultOf } from './schema';

export type NodeState = 'running' | 'paused' | 'off';

/** The faults at one node's attachment to one net. */
interface Site {
  /** By the peer's name, or by EVERYONE. */
  readonly cuts: Map<string, LinkCut['direction']>;
  readonly impairs: FaultOf<'impair'>[];
  /** The neighbors that it has ceased with. */
  readonly ceased: Set<string>;
  isDown: boolean;
}

const EVERYONE = '';

/** What the faults of a book come to, at each node. */
export class Effects implements Damage {
  /** The most that impairments add to a path which crosses every net, not counting queues. */
  readonly slownessMs: number;
  /** By node, then net. */
  private readonly sites = new Map<string, Map<string, Site>>();
  private readonly states = new Map<string, NodeState>();

  constructor(
    private readonly topology: Topology,
    private readonly book: Book,
  ) {
    for (const entry of book.entries) this.add(entry);
    for (const node of book.unstarted) this.states.set(node, 'off');
    this.slownessMs = this.addUpSlowness();
  }

  /** Every node that is not just running, free of faults. */
  get affected(): string[] {
    return [...this.sites.keys(), ...this.states.keys()];
  }

  stateOf(node: string): NodeState {
    return this.states.get(node) ?? 'running';
  }

  isRunning(node: string): boolean {
    return this.stateOf(node) === 'running';
  }

  /** Whether it is paused, and will resume by itself. */
  willResume(node: string): boolean {
    const holdsForGood = ({ fault, untilMs }: Entry): boolean =>
      fault.kind === 'pause' && untilMs === undefined && fault.nodes.includes(node);
    return this.stateOf(node) === 'paused' && !this.book.entries.some(holdsForGood);
  }

  works(node: string, net: string): boolean {
    const site = this.at(node, net);
    return this.isRunning(node) && !site?.isDown && !site?.cuts.has(EVERYONE);
  }

  parted(node: string, other: string, net: string): boolean {
    const severs = (site: Site | undefined, peer: string): boolean =>
      site?.cuts.has(peer) === true || site?.ceased.has(peer) === true || losesAll(site);
    return severs(this.at(node, net), other) || severs(this.at(other, net), node);
  }

  /** Whether anything at all is cut off from the node's attachment. */
  touches(node: string, net: string): boolean {
    const site = this.at(node, net);
    if (site?.isDown || site?.cuts.size || losesAll(site)) return true;
    return [...this.sites.values()].some((nets) => nets.get(net)?.cuts.has(node));
  }

  /** All that the node has to do about the faults. The lab puts in its injector. */
  commandFor(node: string): FaultsCommand {
    const [cuts, impairments, down, ceased]: [LinkCut[], Impairment[], number[], number[]] = [[], [], [], []];
    for (const { net, address } of lookUp(this.topology.nodes, node).attachments) {
      const site = this.at(node, net.name);
      if (site === undefined) continue;
      for (const [peer, direction] of site.cuts) {
        cuts.push({ address, direction, peer: peer === EVERYONE ? 0 : lookUp(net.members, peer) });
      }
      if (site.impairs.length > 0) impairments.push({ address, ...combine(site.impairs) });
      for (const peer of site.ceased) ceased.push(lookUp(net.members, peer));
      if (site.isDown) down.push(address);
    }
    const paused = this.stateOf(node) === 'paused';
    return { kind: 'faults', cuts, impairments, down, paused, injector: NO_FAULTS.injector, ceased };
  }

  private add({ fault, phase }: Entry): void {
    switch (fault.kind) {
      case 'kill':
      case 'stop':
        return fault.nodes.forEach((node) => this.states.set(node, 'off'));
      case 'pause':
        return fault.nodes.forEach((node) => this.states.set(node, this.states.get(node) ?? 'paused'));
      case 'partition':
        return this.addPartition(fault);
      case 'flap':
      case 'cut':
        if (phase?.isDown === false) return;
        return this.sitesOf(fault).forEach((site) => addCut(site, fault.peer ?? EVERYONE, fault.direction));
      case 'cease':
        return sharedNets(lookUp(this.topology.nodes, fault.node), fault.peer)
          .filter(({ name }) => name === (fault.net ?? name))
          .forEach(({ name }) => this.site(fault.node, name).ceased.add(fault.peer));
      case 'down':
        return this.sitesOf(fault).forEach((site) => (site.isDown = true));
      case 'impair':
        return this.sitesOf(fault).forEach((site) => site.impairs.push(fault));
    }
  }

  private addUpSlowness(): number {
    const worst = new Map<string, number>();
    for (const [net, { impairs }] of [...this.sites.values()].flatMap((nets) => [...nets])) {
      const { delayMs, jitterMs, bitsPerSecond } = impairs.length > 0 ? combine(impairs) : NO_IMPAIRMENT;
      const clockingMs = bitsPerSecond && (lookUp(this.topology.nets, net).mtu * 8000) / bitsPerSecond;
      worst.set(net, Math.max(worst.get(net) ?? 0, delayMs + jitterMs + clockingMs));
    }
    return [...worst.values()].reduce((total, ms) => total + ms, 0);
  }

  private addPartition({ groups }: FaultOf<'partition'>): void {
    const groupOf = new Map(groups.flatMap((group, index) => group.map((node) => [node, index] as const)));
    for (const [node, group] of groupOf) {
      for (const { net } of lookUp(this.topology.nodes, node).attachments) {
        for (const peer of net.members.keys()) {
          if ((groupOf.get(peer) ?? group) !== group) addCut(this.site(node, net.name), peer, 'both');
        }
      }
    }
  }

  /** A fault that names no node is at every node on its net. */
  private sitesOf({ net, node }: { net: string; node?: string }): Site[] {
    const nodes = node === undefined ? [...lookUp(this.topology.nets, net).members.keys()] : [node];
    return nodes.map((each) => this.site(each, net));
  }

  private site(node: string, net: string): Site {
    const nets = this.sites.get(node) ?? new Map<string, Site>();
    const site = nets.get(net) ?? { cuts: new Map(), impairs: [], ceased: new Set(), isDown: false };
    this.sites.set(node, nets.set(net, site));
    return site;
  }

  private at(node: string, net: string): Site | undefined {
    return this.sites.get(node)?.get(net);
  }
}

function addCut({ cuts }: Site, peer: string, direction: LinkCut['direction']): void {
  cuts.set(peer, (cuts.get(peer) ?? direction) === direction ? direction : 'both');
}

const losesAll = (site: Site | undefined): boolean =>
  site?.impairs.some(({ loss, corrupt }) => loss === 100 || corrupt === 100) ?? false;
