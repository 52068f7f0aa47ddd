import type { LinkCut } from '../../node/wire/command';
import type { Damage } from '../topology/paths';
import { lookUp, type Topology } from '../topology/topology';
import type { ActionOf } from './schema';

export type Fault = ActionOf<'cut' | 'kill' | 'stop'>;
type Cut = ActionOf<'cut'>;

/** A cut that names no node is at every node on its net. */
const isAt = (cut: Cut, node: string): boolean => (cut.node ?? node) === node;

/** The faults in force. Each is kept apart, so that healing one leaves the others as they were. */
export class Faults implements Damage {
  private readonly cuts = new Set<Cut>();
  /** For each node that is off, what holds it there. */
  private readonly halts = new Map<string, Set<Fault | 'not started'>>();

  constructor(private readonly topology: Topology) {
    for (const { name, start } of topology.nodes.values()) {
      this.halts.set(name, new Set(start ? [] : ['not started']));
    }
  }

  add(fault: Fault): void {
    if (fault.kind === 'cut') this.cuts.add(fault);
    else for (const node of fault.nodes) lookUp(this.halts, node).add(fault);
  }

  /** A fault that is gone already is no error. */
  remove(fault: Fault): void {
    if (fault.kind === 'cut') this.cuts.delete(fault);
    else for (const node of fault.nodes) lookUp(this.halts, node).delete(fault);
  }

  /** Lifts whatever keeps the node off. */
  release(node: string): void {
    lookUp(this.halts, node).clear();
  }

  isRunning(node: string): boolean {
    return lookUp(this.halts, node).size === 0;
  }

  works(node: string, net: string): boolean {
    const covers = (cut: Cut): boolean => cut.peer === undefined && isAt(cut, node);
    return this.isRunning(node) && !this.cutsOn(net).some(covers);
  }

  parted(node: string, other: string, net: string): boolean {
    return this.cutsOn(net).some(
      (cut) => (cut.node === node && cut.peer === other) || (cut.node === other && cut.peer === node),
    );
  }

  /** Whether any cut at all touches the node's attachment. */
  touches(node: string, net: string): boolean {
    return this.cutsOn(net).some((cut) => isAt(cut, node) || cut.peer === node);
  }

  /** What the node's links have to do about the cuts. */
  cutsAt(node: string): LinkCut[] {
    return lookUp(this.topology.nodes, node).attachments.flatMap(({ net, address }) =>
      this.cutsOn(net.name)
        .filter((cut) => isAt(cut, node))
        .map(({ direction, peer }) => ({
          address,
          direction,
          peer: peer === undefined ? 0 : lookUp(net.members, peer),
        })),
    );
  }

  private cutsOn(net: string): Cut[] {
    return [...this.cuts].filter((cut) => cut.net === net);
  }
}
