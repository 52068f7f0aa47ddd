// Draws a run's plan from the search's seed and the run's number, and from nothing else.
import { itemAt } from '../../node/base/arrays';
import { seededRandom, type Random } from '../../node/base/random';
import { endsOf } from '../scenario/expectations/delivered';
import { adjacentGateways, type Gateway, type Net, type TopologyNode } from '../topology/topology';
import type { FaultChoice } from './names';
import type { Flow, Plan, PlannedFault, Search } from './plan';

const FLOWS = 2;
const SMALL_BYTES = 32;
const MAX_SEED = 1_000_000;
/** The share of runs whose first fault comes while the catenet is still starting. */
const COLD = 0.15;
/** The share of runs whose faults come amid loss, which is too light to take most neighbors down. */
const STORMY = 0.25;
const STORM_NETS = 6;
const STORM_LOSSES = [10, 20, 30];
const LOSSES = [20, 50, 70, 90];
/** So many draws of a partition may touch what is spared, before another fault is taken instead. */
const PARTITION_TRIES = 8;

interface Site {
  readonly node: string;
  readonly net: Net;
}

export class Planner {
  /** The chosen faults that have something to strike here. */
  readonly kinds: readonly FaultChoice[];
  private readonly nodes: readonly TopologyNode[];
  private readonly sites: readonly Site[];
  private readonly ends: readonly TopologyNode[];
  /** Those with another gateway beside them. */
  private readonly joined: readonly Gateway[];
  /** A size that has to be fragmented somewhere, unless that could congest a net. */
  private readonly largeBytes: number;
  private random: Random = seededRandom();

  constructor(private readonly search: Search) {
    const { topology, spared, faults } = search;
    this.nodes = [...topology.nodes.values()].filter(({ name }) => !spared.has(name));
    this.sites = this.nodes.flatMap(({ name, attachments }) =>
      attachments.flatMap(({ net }) => (spared.has(net.name) ? [] : { node: name, net })),
    );
    this.ends = endsOf(topology).filter(({ start }) => start);
    this.joined = [...topology.gateways.values()].filter((gateway) =>
      adjacentGateways(topology, gateway).some(
        (way) => ![gateway, way.gateway, way.net].some(({ name }) => spared.has(name)),
      ),
    );
    const nets = [...topology.nets.values()];
    const isSlow = nets.some(({ bitsPerSecond }) => bitsPerSecond !== undefined);
    this.largeBytes = isSlow ? SMALL_BYTES : Math.min(...nets.map(({ mtu }) => mtu));
    this.kinds = faults.filter((kind) => {
      if (kind === 'partition') return this.joined.length > 0;
      return (['kill', 'restart', 'pause'].includes(kind) ? this.nodes : this.sites).length > 0;
    });
  }

  planOf(run: number): Plan {
    const { timing, seed, maxFaults } = this.search;
    this.random = seededRandom(seed, 'run', run);
    const blows = Array.from({ length: 1 + this.below(maxFaults) }, () => this.blow()).flat();
    const isStormy = this.kinds.includes('loss') && this.chance(STORMY);
    return {
      seed: 1 + this.below(MAX_SEED),
      startMs: this.chance(COLD) ? Math.round(this.random() * timing.calmMs) : timing.calmMs,
      flows: this.ends.length < 2 ? [] : Array.from({ length: FLOWS }, () => this.flow()),
      blows: isStormy ? [...this.storm(blows), ...blows] : blows,
    };
  }

  /** Loss on several nets, for as long as the other faults take. One loss by itself seldom meets an update that matters. */
  private storm(blows: readonly PlannedFault[]): PlannedFault[] {
    const { timing, spared } = this.search;
    const forMs = blows
      .slice(0, -1)
      .reduce((total, { gapMs }) => total + gapMs, timing.calmMs + timing.echoMs);
    const loss = this.pick(STORM_LOSSES);
    const struck = new Map(
      Array.from({ length: STORM_NETS }, () => this.pick(this.sites)).map((site) => [site.net, site.node]),
    );
    return [...struck].map(([net, node]) => {
      const isWhole = ![...net.members.keys()].some((member) => spared.has(member));
      return {
        action: { kind: 'impair', net: net.name, node: isWhole ? undefined : node, loss },
        forMs,
        gapMs: 0,
      };
    });
  }

  private flow(): Flow {
    const from = this.pick(this.ends);
    const to = this.pick(this.ends.filter((end) => end !== from));
    return { from: from.name, to: to.name, size: this.chance(0.1) ? this.largeBytes : SMALL_BYTES };
  }

  private blow(): PlannedFault | [] {
    const gapMs = this.chance(0.25) ? 0 : this.span();
    for (let tries = 0; tries < PARTITION_TRIES; tries++) {
      const struck = this.strike(this.pick(this.kinds));
      if (struck) return { ...struck, gapMs };
    }
    return [];
  }

  private strike(kind: FaultChoice): Omit<PlannedFault, 'gapMs'> | undefined {
    const forMs = this.span();
    const perhapsFor = this.chance(0.5) ? forMs : undefined;
    switch (kind) {
      case 'cut':
        return { action: { kind, ...this.place(true), direction: 'both' }, forMs: perhapsFor };
      case 'one-way': {
        const direction = this.pick(['in', 'out'] as const);
        return { action: { kind: 'cut', ...this.place(false), direction }, forMs: perhapsFor };
      }
      case 'down': {
        const { node, net } = this.pick(this.sites);
        return { action: { kind, node, net: net.name }, forMs: perhapsFor };
      }
      case 'loss':
      case 'disorder': {
        const { net, node } = this.place(true);
        const delay = Math.ceil(this.random() * this.search.timing.echoMs);
        const what = kind === 'loss' ? { loss: this.pick(LOSSES) } : { delay, jitter: delay, duplicate: 30 };
        return {
          action: { kind: 'impair', net, node, ...what } as PlannedFault['action'],
          forMs: forMs + this.span(),
        };
      }
      case 'flap': {
        const [down, up] = [forMs, this.span()];
        const action = { kind, ...this.place(true), direction: 'both', down, up, times: undefined } as const;
        return { action, forMs: (1 + this.below(2)) * (down + up) + down };
      }
      case 'partition': {
        const groups = this.groups();
        return groups && { action: { kind, groups }, forMs: perhapsFor };
      }
      case 'kill':
        return { action: { kind, nodes: [this.node()] }, forMs: perhapsFor };
      case 'restart':
        return { action: { kind, nodes: [this.node()] } };
      case 'pause':
        return { action: { kind, nodes: [this.node()] }, forMs };
    }
  }

  /** A whole net, one attachment to it, or the way between two of its nodes. */
  private place(mayBeWhole: boolean): { net: string; node: string | undefined; peer: string | undefined } {
    const { node, net } = this.pick(this.sites);
    const members = [...net.members.keys()];
    const peers = members.filter((peer) => peer !== node && !this.search.spared.has(peer));
    if (mayBeWhole && peers.length === members.length - 1 && this.chance(0.35))
      return { net: net.name, node: undefined, peer: undefined };
    return {
      net: net.name,
      node,
      peer: peers.length > 0 && this.chance(0.35) ? this.pick(peers) : undefined,
    };
  }

  /** A host is struck less often, as little depends on it. */
  private node(): string {
    const node = this.pick(this.nodes);
    return (node.kind === 'host' ? this.pick(this.nodes) : node).name;
  }

  /** The two sides of the border of a region, which is grown from one gateway. */
  private groups(): string[][] | undefined {
    const { topology, spared } = this.search;
    const region = new Set([this.pick(this.joined)]);
    const size = 1 + this.below(Math.floor(topology.gateways.size / 2));
    for (const member of region) {
      for (const { gateway } of adjacentGateways(topology, member))
        if (region.size < size && this.chance(0.7)) region.add(gateway);
    }
    const [inner, outer] = [new Set<string>(), new Set<string>()];
    for (const member of region) {
      for (const { gateway, net } of adjacentGateways(topology, member)) {
        if (region.has(gateway)) continue;
        if ([member, gateway, net].some(({ name }) => spared.has(name))) return undefined;
        inner.add(member.name);
        outer.add(gateway.name);
      }
    }
    return outer.size > 0 ? [[...inner], [...outer]] : undefined;
  }

  /** Too short to be noticed, about as long as that takes, or long enough for all to have heard. */
  private span(): number {
    const { echoMs, steadyMs, calmMs } = this.search.timing;
    return Math.ceil((1 - this.random()) * this.pick([echoMs, steadyMs, steadyMs, calmMs]));
  }

  private chance(share: number): boolean {
    return this.random() < share;
  }

  private below(count: number): number {
    return Math.floor(this.random() * count);
  }

  private pick<T>(items: readonly T[]): T {
    return itemAt(items, this.below(items.length));
  }
}
