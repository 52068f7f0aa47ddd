import {
  PROGRAM_KEY,
  ROUTE_PREFIX,
  RUN_KEY,
  type FaultView,
  type Frame,
  type NetView,
  type NodeView,
  type TopologyView,
} from '../recording/model';

export interface Route {
  readonly distance: string;
  readonly via: readonly string[];
}

export interface Neighbor {
  readonly name: string;
  readonly net: string;
  readonly state: string;
}

/** A node or a net. The kind is needed because a node and a net can have the same name. */
export interface Selection {
  readonly kind: 'node' | 'net';
  readonly name: string;
}

export const idOf = ({ kind, name }: Selection): string => `${kind} ${name}`;

export function selectionOf(id: string): Selection | undefined {
  const [kind, name] = id.split(' ');
  return (kind === 'node' || kind === 'net') && name ? { kind, name } : undefined;
}

/** The state of a catenet at one moment, which is built by applying the frames of a recording in order. */
export class NetworkState {
  readonly nodes: ReadonlyMap<string, NodeView>;
  readonly nets: ReadonlyMap<string, NetView>;
  faults: readonly FaultView[] = [];
  /** Increases with each change, so that components know when to draw again. */
  revision = 0;
  /** The state of each node, with the keys that `Changes` describes. */
  private readonly nodeStates: ReadonlyMap<string, Map<string, string>>;
  /** How many frames `seek` has applied. */
  private applied = 0;

  constructor(readonly topology: TopologyView) {
    this.nodes = new Map(topology.nodes.map((node) => [node.name, node]));
    this.nets = new Map(topology.nets.map((net) => [net.name, net]));
    this.nodeStates = new Map(topology.nodes.map(({ name }) => [name, new Map()]));
  }

  apply({ nodes, faults }: Frame): void {
    for (const [index, changes] of Object.entries(nodes)) {
      const table = this.nodeStates.get(this.topology.nodes[Number(index)]?.name ?? '');
      for (const [key, value] of Object.entries(changes)) {
        if (value === '') table?.delete(key);
        else table?.set(key, value);
      }
    }
    this.faults = faults ?? this.faults;
    this.revision++;
  }

  /** Moves to that time in a complete recording. To move backward, it starts again from the first frame. */
  seek(frames: readonly Frame[], atMs: number): void {
    if ((frames[this.applied - 1]?.atMs ?? 0) > atMs) {
      for (const table of this.nodeStates.values()) table.clear();
      [this.applied, this.faults] = [0, []];
      this.revision++;
    }
    for (const frame of frames.slice(this.applied)) {
      if (frame.atMs > atMs) break;
      this.apply(frame);
      this.applied++;
    }
  }

  get(node: string, key: string): string | undefined {
    return this.nodeStates.get(node)?.get(key);
  }

  runStateOf(node: string): string {
    return this.get(node, RUN_KEY) ?? 'running';
  }

  /** `off` or `paused`, if the node runs and a fault keeps its program from running. */
  programFaultOf(node: string): string | undefined {
    return this.get(node, PROGRAM_KEY);
  }

  route(node: string, net: string): Route | undefined {
    const [distance, ...via] = this.get(node, ROUTE_PREFIX + net)?.split(' ') ?? [];
    return distance === undefined ? undefined : { distance, via };
  }

  /** The topology's nets, followed by any other nets to which this gateway has a route. */
  netsKnownTo(node: string): string[] {
    const routed = [...(this.nodeStates.get(node)?.keys() ?? [])]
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

  /** The gateways that this node polls, if it is the operations center and is running. */
  watchedBy(node: string): { name: string; state: string }[] {
    return this.topology.nodes.flatMap(({ name }) => {
      const state = this.get(node, `center.${name}`);
      return state === undefined ? [] : { name, state };
    });
  }

  faultsAt({ kind, name }: Selection): FaultView[] {
    return this.faults.filter(
      ({ nodes, sites }) =>
        (kind === 'node' && nodes.includes(name)) ||
        sites.some((site) => site[kind === 'node' ? 0 : 1] === name),
    );
  }
}
