import { NO_FAULTS, type FaultsCommand, type Impairment, type LinkCut } from '../../node/wire/command';
import type { Failures } from '../topology/paths';
import { lookUp, type Topology } from '../topology/topology';
import type { FaultSnapshot } from './active-faults';
import { combine } from './overlap';
import { EVERYONE, FaultSums, type NodeFaults, type Site } from './sums';

export type NodeState = 'running' | 'paused' | 'off';

/** What the faults of one moment come to, at each node. */
export class FaultEffects implements Failures {
  /** The most that impairments add to a path which crosses every net, not counting queues. */
  readonly addedDelayMs: number;
  /** The fewest datagrams that any impairment lets wait. */
  readonly lowestLimit: number = Infinity;
  /** The lowest `rate` of any impairment, in bits a second. */
  readonly lowestRate: number = Infinity;
  /** The highest chance, from 0 to 1, that a path over every net loses a packet at random. Losses of 100% are left out. */
  readonly lossChance: number;
  private readonly nodes: ReadonlyMap<string, NodeFaults>;

  constructor(
    private readonly topology: Topology,
    faults: FaultSnapshot | FaultSums,
  ) {
    this.nodes = (faults instanceof FaultSums ? faults : new FaultSums(topology, faults)).snapshot();
    const worst = new Map<string, number>();
    const spared = new Map<string, number>();
    for (const { sites = [] } of this.nodes.values()) {
      for (const [net, { impairment }] of sites) {
        if (impairment === undefined) continue;
        const { delayMs, jitterMs, bitsPerSecond, limit, lossPercent, corruptPercent } = combine([
          impairment,
        ]);
        const share = (1 - lossPercent / 100) * (1 - corruptPercent / 100);
        if (share > 0) spared.set(net, Math.min(spared.get(net) ?? 1, share));
        const clockingMs = bitsPerSecond && (lookUp(topology.nets, net).mtu * 8000) / bitsPerSecond;
        worst.set(net, Math.max(worst.get(net) ?? 0, delayMs + jitterMs + clockingMs));
        this.lowestLimit = Math.min(this.lowestLimit, limit);
        this.lowestRate = Math.min(this.lowestRate, bitsPerSecond || Infinity);
      }
    }
    this.addedDelayMs = [...worst.values()].reduce((total, ms) => total + ms, 0);
    this.lossChance = 1 - [...spared.values()].reduce((total, share) => total * share, 1);
  }

  /** Every node that is not just running, free of faults. */
  get affected(): string[] {
    return [...this.nodes.keys()];
  }

  stateOf(node: string): NodeState {
    const faults = this.nodes.get(node);
    return faults?.isOff ? 'off' : faults?.isPaused ? 'paused' : 'running';
  }

  isRunning(node: string): boolean {
    return this.stateOf(node) === 'running';
  }

  /** Whether it is paused, and will resume by itself. */
  willResume(node: string): boolean {
    return this.stateOf(node) === 'paused' && !this.nodes.get(node)?.isPausedForGood;
  }

  isAttached(node: string, net: string): boolean {
    const site = this.at(node, net);
    return this.isRunning(node) && !site?.isDown && !site?.cuts?.has(EVERYONE);
  }

  areSeparated(node: string, other: string, net: string): boolean {
    const severs = (site: Site | undefined, peer: string): boolean =>
      site?.cuts?.has(peer) === true || site?.ceased?.has(peer) === true || losesAll(site);
    return severs(this.at(node, net), other) || severs(this.at(other, net), node);
  }

  /** Whether anything at all is cut off from the node's attachment. */
  isPartlyCut(node: string, net: string): boolean {
    const site = this.at(node, net);
    if (site?.isDown || site?.cuts || losesAll(site)) return true;
    return [...this.nodes.values()].some(({ sites }) => sites?.get(net)?.cuts?.has(node));
  }

  /** All that the node has to do about the faults. The lab puts in its injector. */
  commandFor(node: string): FaultsCommand {
    const [cuts, impairments, down, ceased]: [LinkCut[], Impairment[], number[], number[]] = [[], [], [], []];
    for (const { net, address } of lookUp(this.topology.nodes, node).attachments) {
      const site = this.at(node, net.name);
      if (site === undefined) continue;
      for (const [peer, direction] of site.cuts ?? []) {
        cuts.push({ address, direction, peer: peer === EVERYONE ? 0 : lookUp(net.members, peer) });
      }
      if (site.impairment) impairments.push({ address, ...combine([site.impairment]) });
      for (const peer of site.ceased ?? []) ceased.push(lookUp(net.members, peer));
      if (site.isDown) down.push(address);
    }
    const paused = this.stateOf(node) === 'paused';
    return { kind: 'faults', cuts, impairments, down, paused, injector: NO_FAULTS.injector, ceased };
  }

  private at(node: string, net: string): Site | undefined {
    return this.nodes.get(node)?.sites?.get(net);
  }
}

const losesAll = (site: Site | undefined): boolean =>
  site?.impairment?.loss === 100 || site?.impairment?.corrupt === 100;
