import {
  ROUTE_PREFIX,
  RUN_KEY,
  type FaultView,
  type Frame,
  type NetView,
  type NodeView,
  type Picture,
} from '../recording/model';

export interface Route {
  readonly distance: number;
  readonly via: readonly string[];
}

export interface Neighbor {
  readonly name: string;
  readonly net: string;
  readonly state: string;
}

/** Nodes and nets have a name space each. */
export interface Selection {
  readonly kind: 'node' | 'net';
  readonly name: string;
}

export const idOf = ({ kind, name }: Selection): string => `${kind} ${name}`;

export function selectionOf(id: string): Selection | undefined {
  const [kind, name] = id.split(' ');
  return (kind === 'node' || kind === 'net') && name ? { kind, name } : undefined;
}

/** A catenet at one moment: what the frames so far add up to. */
export class Tables {
  readonly nodes: ReadonlyMap<string, NodeView>;
  readonly nets: ReadonlyMap<string, NetView>;
  faults: readonly FaultView[] = [];
  /** Grows with each change, for those who draw it. */
  revision = 0;
  private readonly tables: ReadonlyMap<string, Map<string, string>>;
  private applied = 0;

  constructor(readonly picture: Picture) {
    this.nodes = new Map(picture.nodes.map((node) => [node.name, node]));
    this.nets = new Map(picture.nets.map((net) => [net.name, net]));
    this.tables = new Map(picture.nodes.map(({ name }) => [name, new Map()]));
  }

  apply({ nodes, faults }: Frame): void {
    for (const [index, changes] of Object.entries(nodes)) {
      const table = this.tables.get(this.picture.nodes[Number(index)]?.name ?? '');
      for (const [key, value] of Object.entries(changes)) {
        if (value === '') table?.delete(key);
        else table?.set(key, value);
      }
    }
    this.faults = faults ?? this.faults;
    this.revision++;
  }

  /** Goes to that time of a whole recording. */
  seek(frames: readonly Frame[], atMs: number): void {
    if ((frames[this.applied - 1]?.atMs ?? 0) > atMs) {
      for (const table of this.tables.values()) table.clear();
      [this.applied, this.faults] = [0, []];
      this.revision++;
    }
    for (let next; (next = frames[this.applied]) && next.atMs <= atMs; this.applied++) this.apply(next);
  }

  get(node: string, key: string): string | undefined {
    return this.tables.get(node)?.get(key);
  }

  runOf(node: string): string {
    return this.get(node, RUN_KEY) ?? 'running';
  }

  route(node: string, net: string): Route | undefined {
    const [distance, ...via] = this.get(node, ROUTE_PREFIX + net)?.split(' ') ?? [];
    return distance === undefined ? undefined : { distance: Number(distance), via };
  }

  /** The topology's nets, and then those that only this gateway's routes name. */
  netsKnownTo(node: string): string[] {
    const routed = [...(this.tables.get(node)?.keys() ?? [])]
      .filter((key) => key.startsWith(ROUTE_PREFIX))
      .map((key) => key.slice(ROUTE_PREFIX.length));
    return [...new Set([...this.nets.keys(), ...routed])];
  }

  neighborState(node: string, neighbor: string, net: string): string | undefined {
    return this.get(node, `neighbor.${neighbor}.${net}`);
  }

  neighbors(node: string): Neighbor[] {
    return (this.nodes.get(node)?.attachments ?? []).flatMap(({ net }) =>
      (this.nets.get(net)?.members ?? []).flatMap((name) => {
        const state = this.neighborState(node, name, net);
        return state === undefined ? [] : { name, net, state };
      }),
    );
  }

  faultsAt({ kind, name }: Selection): FaultView[] {
    return this.faults.filter(
      ({ nodes, sites }) =>
        (kind === 'node' && nodes.includes(name)) ||
        sites.some((site) => site[kind === 'node' ? 0 : 1] === name),
    );
  }
}
