import {
  NO_FAULTS,
  type FaultsCommand,
  type Impairment,
  type LinkCut,
  type PeerImpairment,
} from '../../node/wire/command';
import { lookUp, type Topology } from '../topology/common/topology';
import type { ListChanges } from '../topology/expected-neighbors';
import type { Failures } from '../topology/paths';
import type { FaultSnapshot } from './active-faults';
import { effectOf, losesAll, totalImpairment, type ImpairmentValues } from './common/impairment';
import { ALL_PEERS, type AttachmentFaults, type NodeFaults } from './common/node-faults';
import { changedStations } from './dead-stations';
import { NodeTotals } from './node-totals';

export type NodeState = 'running' | 'paused' | 'off';

/** The effect of the active faults on each node, at one moment. It does not change when the faults do. */
export class FaultEffects implements Failures {
  /** The longest delay that impairments can add to a path, if it crosses every net. Time in queues is not counted. */
  readonly addedDelayMs: number;
  /** The lowest `limit` of any impairment, in datagrams. */
  readonly lowestLimit: number = Infinity;
  /** The lowest `rate` of any impairment, in bits a second. */
  readonly lowestRate: number = Infinity;
  /** The highest probability, from 0 to 1, that a path over every net loses a datagram at random. Losses of 100% are left out. */
  readonly lossChance: number;
  private readonly nodes: ReadonlyMap<string, NodeFaults>;

  constructor(
    private readonly topology: Topology,
    faults: FaultSnapshot | NodeTotals,
    readonly listChanges?: ListChanges,
  ) {
    this.nodes = (faults instanceof NodeTotals ? faults : new NodeTotals(topology, faults)).copy();
    const delayByNet = new Map<string, number>();
    const deliveryByNet = new Map<string, number>();
    for (const { attachments = [] } of this.nodes.values()) {
      for (const [net, faults] of attachments) {
        for (const inSeries of impairmentSeries(faults)) {
          const { delayMs, delivery, limit, rate } = effectOf(inSeries, lookUp(topology.nets, net).mtu);
          if (delivery > 0) deliveryByNet.set(net, Math.min(deliveryByNet.get(net) ?? 1, delivery));
          delayByNet.set(net, Math.max(delayByNet.get(net) ?? 0, delayMs));
          this.lowestLimit = Math.min(this.lowestLimit, limit);
          this.lowestRate = Math.min(this.lowestRate, rate);
        }
      }
    }
    this.addedDelayMs = [...delayByNet.values()].reduce((total, ms) => total + ms, 0);
    this.lossChance = 1 - [...deliveryByNet.values()].reduce((total, delivery) => total * delivery, 1);
  }

  /** The nodes that have a fault, or that were never started. */
  get affected(): string[] {
    return [...this.nodes.keys()];
  }

  stateOf(node: string): NodeState {
    const faults = this.nodes.get(node);
    return faults?.isOff ? 'off' : faults?.isPaused ? 'paused' : 'running';
  }

  /** The state in which the faults of the node and those of its program leave the program. It may also end by itself. */
  programStateOf(node: string): NodeState {
    const faults = this.nodes.get(node);
    if (faults?.isOff || faults?.isProgramOff) return 'off';
    return faults?.isPaused || faults?.isProgramPaused ? 'paused' : 'running';
  }

  isRunning(node: string): boolean {
    return this.stateOf(node) === 'running';
  }

  /** Whether the node is paused, and will resume by itself. */
  willResume(node: string): boolean {
    return this.stateOf(node) === 'paused' && !this.nodes.get(node)?.isPausedIndefinitely;
  }

  /** Whether the node runs, and its attachment to the net is neither down nor cut. */
  isAttached(node: string, net: string): boolean {
    const faults = this.faultsAt(node, net);
    return this.isRunning(node) && !faults?.isDown && !faults?.cuts?.has(ALL_PEERS);
  }

  /** Whether the node's interface has failed in a way that the node knows of. */
  isDown(node: string, net: string): boolean {
    return this.faultsAt(node, net)?.isDown === true;
  }

  /** Whether the node can put a datagram onto the net. It may still be unable to receive there. */
  canSend(node: string, net: string): boolean {
    return this.passes(node, net, 'out', ALL_PEERS) && !losesAll(this.faultsAt(node, net)?.impairment);
  }

  /** Whether a datagram gets from one node to the other on that net. The opposite direction may be cut. */
  carries(from: string, to: string, net: string): boolean {
    if (!this.nodes.has(from) && !this.nodes.has(to)) return true;
    return (
      this.canSend(from, net) &&
      this.passes(from, net, 'out', to) &&
      !losesAll(this.faultsAt(from, net)?.peerImpairments?.get(to)) &&
      this.passes(to, net, 'in', ALL_PEERS) &&
      this.passes(to, net, 'in', from)
    );
  }

  /** Whether a fault blocks traffic between the two nodes on that net, in at least one direction. */
  areSeparated(node: string, other: string, net: string): boolean {
    const blocks = (faults: AttachmentFaults | undefined, peer: string): boolean =>
      isCutFrom(faults, peer) || faults?.ceased?.has(peer) === true || losesAll(faults?.impairment);
    return blocks(this.faultsAt(node, net), other) || blocks(this.faultsAt(other, net), node);
  }

  /** Whether any fault blocks traffic to or from the node on that net, even for one peer or one direction. */
  isPartlyCut(node: string, net: string): boolean {
    const faults = this.faultsAt(node, net);
    if (faults?.isDown || faults?.cuts || losesAll(faults?.impairment)) return true;
    if ([...(faults?.peerImpairments?.values() ?? [])].some(losesAll)) return true;
    return [...this.nodes.values()].some(({ attachments }) => isCutFrom(attachments?.get(net), node));
  }

  /** The command that tells the node all of its faults. The lab fills in its own injector. */
  commandFor(node: string): FaultsCommand {
    const [cuts, impairments, down, ceased]: [LinkCut[], Impairment[], number[], number[]] = [[], [], [], []];
    const peerImpairments: PeerImpairment[] = [];
    for (const { net, address } of lookUp(this.topology.nodes, node).attachments) {
      const faults = this.faultsAt(node, net.name);
      if (faults === undefined) continue;
      for (const [peer, direction] of faults.cuts ?? []) {
        cuts.push({ address, direction, peer: peer === ALL_PEERS ? 0 : lookUp(net.members, peer) });
      }
      if (faults.impairment) impairments.push({ address, ...totalImpairment([faults.impairment]) });
      for (const [peer, values] of faults.peerImpairments ?? [])
        peerImpairments.push({ address, ...totalImpairment([values]), peer: lookUp(net.members, peer) });
      for (const peer of faults.ceased ?? []) ceased.push(lookUp(net.members, peer));
      if (faults.isDown) down.push(address);
    }
    const lies = Array.from(this.nodes.get(node)?.lies ?? [], ([net, distance]) => ({
      net: lookUp(this.topology.nets, net).number,
      distance,
    }));
    const paused = this.stateOf(node) === 'paused';
    return {
      kind: 'faults',
      cuts,
      impairments,
      down,
      paused,
      injector: NO_FAULTS.injector,
      ceased,
      peerImpairments,
      lies,
      stations: changedStations(this.topology, node, (station, net) => this.isDeadOn(station, net)),
    };
  }

  /** Whether an `arpanet` reports the node as dead. It cannot tell that a node is paused or cut. */
  private isDeadOn(node: string, net: string): boolean {
    return this.stateOf(node) === 'off' || this.isDown(node, net);
  }

  private passes(node: string, net: string, direction: 'in' | 'out', peer: string): boolean {
    const faults = this.faultsAt(node, net);
    const cut = faults?.cuts?.get(peer);
    return this.isRunning(node) && !faults?.isDown && cut !== direction && cut !== 'both';
  }

  private faultsAt(node: string, net: string): AttachmentFaults | undefined {
    return this.nodes.get(node)?.attachments?.get(net);
  }
}

/** Whether a fault that names this peer lets nothing through in one direction, or in both. */
const isCutFrom = (faults: AttachmentFaults | undefined, peer: string): boolean =>
  faults?.cuts?.has(peer) === true || losesAll(faults?.peerImpairments?.get(peer));

/** Each series of impairments that a datagram may pass as it leaves an attachment. It depends on the peer. */
function impairmentSeries({ impairment, peerImpairments }: AttachmentFaults): ImpairmentValues[][] {
  const shared = impairment ? [impairment] : [];
  const toPeers = [...(peerImpairments?.values() ?? [])].map((own) => [own, ...shared]);
  return impairment ? [shared, ...toPeers] : toPeers;
}
