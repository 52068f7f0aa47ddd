// Relates a kernel's table to the topology's nets in one pass. A check of 250 routers looks up 100,000 routes.
import type { ForwardingEntry, ForwardingTable } from '../../../../node/management/forwarding';
import { lastAddressOf } from '../../../../node/wire/prefix';
import type { Net, Topology } from '../../../topology/common/topology';

export interface TableIndex {
  /** By a net's position: the entry that has exactly its prefix. */
  readonly exact: readonly (ForwardingEntry | undefined)[];
  /** The nets in which the table has an entry for only a part, other than the router's own address. */
  readonly subdivided: readonly Net[];
}

const indexers = new WeakMap<Topology, TableIndexer>();

export class TableIndexer {
  /** The position of each net in the order of their addresses. */
  readonly positions: ReadonlyMap<Net, number>;
  private readonly nets: readonly Net[];
  private readonly indexes = new WeakMap<ForwardingTable, TableIndex>();

  private constructor(topology: Topology) {
    this.nets = [...topology.nets.values()].sort((a, b) => a.number - b.number);
    this.positions = new Map(this.nets.map((net, position) => [net, position]));
  }

  static of(topology: Topology): TableIndexer {
    const indexer = indexers.get(topology) ?? new TableIndexer(topology);
    indexers.set(topology, indexer);
    return indexer;
  }

  indexOf(router: string, table: ForwardingTable): TableIndex {
    const known = this.indexes.get(table);
    if (known) return known;
    const { nets } = this;
    const exact = new Array<ForwardingEntry | undefined>(nets.length).fill(undefined);
    const subdivided: Net[] = [];
    // The table is sorted by address too, and nets do not overlap.
    let at = 0;
    for (const entry of table) {
      const { number, prefixLength, type } = entry;
      while ((nets[at + 1]?.number ?? Infinity) <= number) at++;
      const net = nets[at];
      if (net === undefined || prefixLength < net.prefixLength || number < net.number) continue;
      if (number === net.number && prefixLength === net.prefixLength) exact[at] = entry;
      else if (number <= lastAddressOf(net) && (type !== 'local' || net.members.get(router) !== number))
        subdivided.push(net);
    }
    const index = { exact, subdivided };
    this.indexes.set(table, index);
    return index;
  }
}
