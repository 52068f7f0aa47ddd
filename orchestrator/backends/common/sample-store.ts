import Denque from 'denque';
import type { NameDirectory } from '../../../node/management/directory';
import { MAX_TRAPS, type TrapRecord } from '../../../node/management/sample';
import { SampleAccumulator } from '../../../node/management/sample-accumulator';
import type { TrapEntry } from '../../../node/wire/hmp-gateway';
import { lookUp, type Topology } from '../../topology/common/topology';

type StoredTrap = TrapRecord & { readonly id: string };

/** Keeps the samples and traps of a lab that has no monitor and no Redis. */
export class SampleStore {
  private readonly accumulators = new Map<string, SampleAccumulator>();
  private readonly traps = new Denque<StoredTrap>([], { capacity: MAX_TRAPS });
  private trapCount = 0;

  constructor(topology: Topology, directory: NameDirectory) {
    for (const node of topology.nodes.keys()) this.accumulators.set(node, new SampleAccumulator(directory));
  }

  accumulatorOf(node: string): SampleAccumulator {
    return lookUp(this.accumulators, node);
  }

  recordTraps(node: string, entries: readonly TrapEntry[], nowMs: number): void {
    for (const { kind, atMs, count, details } of this.accumulatorOf(node).recordTraps(node, entries, nowMs))
      this.traps.push({ node, kind, atMs, count, details, id: String(++this.trapCount) });
  }

  trapsAfter(after = '0'): StoredTrap[] {
    return this.traps.toArray().filter(({ id }) => Number(id) > Number(after));
  }
}
