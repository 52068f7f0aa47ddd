// Generates the random plan of each run. A plan depends only on the search's seed and the run's number.
// Users rely on that to repeat a run, so a change in the order or the number of random draws is visible to them.
import { itemAt } from '../../node/base/arrays';
import { seededRandom, type Random } from '../../node/base/random';
import { trafficEndpoints } from '../scenario/oracles/reachability';
import { adjacentGateways, type Gateway, type Net, type TopologyNode } from '../topology/common/topology';
import { supports } from '../topology/protocols';
import type { FaultChoice } from './choices';
import type { Flow, Plan, PlannedAction, PlannedFault, Search } from './plan';

const FLOWS = 2;
const SMALL_BYTES = 32;
const MAX_SEED = 1_000_000;
/** The probability that a run's first fault comes while the catenet is still starting. */
const EARLY_START_PROBABILITY = 0.15;
/** The probability that a run has background loss. That loss is too light to take most neighbors down. */
const BACKGROUND_LOSS_PROBABILITY = 0.25;
const MAX_BACKGROUND_LOSS_NETS = 6;
const BACKGROUND_LOSS_PERCENTS = [10, 20, 30];
const LOSS_PERCENTS = [20, 50, 70, 90];
/**
 * A random partition is unusable if it touches an excluded node or net. After this many tries, the plan has one
 * fault less.
 */
const MAX_TRIES_PER_FAULT = 8;
/** The most nets that a lie names, unless it is about all of them. */
const MAX_LIE_NETS = 3;
const NODE_FAULTS: readonly FaultChoice[] = ['kill', 'restart', 'pause'];

interface Attachment {
  readonly node: string;
  readonly net: Net;
}

export class Planner {
  /** The kinds of fault that the user chose, and that have at least one possible target in this topology. */
  readonly kinds: readonly FaultChoice[];
  private readonly nodes: readonly TopologyNode[];
  private readonly attachments: readonly Attachment[];
  /** The nodes that can send and receive a flow. */
  private readonly endpoints: readonly TopologyNode[];
  /** The gateways that can be partitioned from an adjacent gateway. */
  private readonly partitionable: readonly Gateway[];
  /** The gateways whose protocol can lie. */
  private readonly liars: readonly Gateway[];
  /**
   * A datagram size that must be fragmented on some net. It is small if any net has a rate limit, to avoid
   * congestion.
   */
  private readonly largeBytes: number;
  private random: Random = seededRandom();

  constructor(private readonly search: Search) {
    const { topology, faults } = search;
    this.nodes = [...topology.nodes.values()].filter(({ name }) => !this.isExcluded(name));
    this.attachments = this.nodes.flatMap(({ name, attachments }) =>
      attachments.flatMap(({ net }) => (this.isExcluded(net.name) ? [] : { node: name, net })),
    );
    this.endpoints = trafficEndpoints(topology).filter(({ start }) => start);
    this.partitionable = [...topology.gateways.values()].filter((gateway) =>
      adjacentGateways(topology, gateway).some(
        (adjacent) => !this.isExcluded(gateway.name, adjacent.gateway.name, adjacent.net.name),
      ),
    );
    this.liars = [...topology.gateways.values()].filter(
      (gateway) => supports(gateway, 'lie') && !this.isExcluded(gateway.name),
    );
    const nets = [...topology.nets.values()];
    const hasRateLimit = nets.some(({ bitsPerSecond }) => bitsPerSecond !== undefined);
    this.largeBytes = hasRateLimit ? SMALL_BYTES : Math.min(...nets.map(({ mtu }) => mtu));
    this.kinds = faults.filter((kind) => {
      if (kind === 'partition') return this.partitionable.length > 0;
      if (kind === 'lie') return this.liars.length > 0 && this.attachments.length > 0;
      return (NODE_FAULTS.includes(kind) ? this.nodes : this.attachments).length > 0;
    });
  }

  planOf(run: number): Plan {
    const { timing, seed, maxFaults } = this.search;
    this.random = seededRandom(seed, 'run', run);
    const faults = Array.from(
      { length: 1 + this.integerBelow(maxFaults) },
      () => this.randomFault() ?? [],
    ).flat();
    const hasBackgroundLoss = this.kinds.includes('loss') && this.chance(BACKGROUND_LOSS_PROBABILITY);
    return {
      seed: 1 + this.integerBelow(MAX_SEED),
      startMs: this.chance(EARLY_START_PROBABILITY)
        ? Math.round(this.random() * timing.convergenceMs)
        : timing.convergenceMs,
      flows: this.endpoints.length < 2 ? [] : Array.from({ length: FLOWS }, () => this.randomFlow()),
      faults: hasBackgroundLoss ? [...this.backgroundLoss(faults), ...faults] : faults,
    };
  }

  /**
   * Loss on several nets, which lasts as long as the other faults. Loss on a single net seldom drops an important
   * update.
   */
  private backgroundLoss(faults: readonly PlannedFault[]): PlannedFault[] {
    const { timing } = this.search;
    const forMs = faults
      .slice(0, -1)
      .reduce((total, { gapMs }) => total + gapMs, timing.convergenceMs + timing.echoMs);
    const loss = this.pick(BACKGROUND_LOSS_PERCENTS);
    const attachments = Array.from({ length: MAX_BACKGROUND_LOSS_NETS }, () => this.pick(this.attachments));
    const nodeByNet = new Map(attachments.map(({ net, node }) => [net, node]));
    return [...nodeByNet].map(([net, node]) => {
      const isWholeNet = ![...net.members.keys()].some((member) => this.isExcluded(member));
      return {
        action: { kind: 'impair', net: net.name, node: isWholeNet ? undefined : node, loss },
        forMs,
        gapMs: 0,
      };
    });
  }

  private randomFlow(): Flow {
    const from = this.pick(this.endpoints);
    const to = this.pick(this.endpoints.filter((endpoint) => endpoint !== from));
    return { from: from.name, to: to.name, size: this.chance(0.1) ? this.largeBytes : SMALL_BYTES };
  }

  private randomFault(): PlannedFault | undefined {
    const gapMs = this.chance(0.25) ? 0 : this.randomDuration();
    for (let tries = 0; tries < MAX_TRIES_PER_FAULT; tries++) {
      const fault = this.randomFaultOfKind(this.pick(this.kinds));
      if (fault) return { ...fault, gapMs };
    }
    return undefined;
  }

  private randomFaultOfKind(kind: FaultChoice): Omit<PlannedFault, 'gapMs'> | undefined {
    const forMs = this.randomDuration();
    // Half of the faults that can be permanent are permanent.
    const optionalForMs = this.chance(0.5) ? forMs : undefined;
    switch (kind) {
      case 'cut':
        return { action: { kind, ...this.randomNetTarget(), direction: 'both' }, forMs: optionalForMs };
      case 'one-way': {
        const direction = this.pick(['in', 'out'] as const);
        const target = this.randomNetTarget({ allowWholeNet: false });
        return { action: { kind: 'cut', ...target, direction }, forMs: optionalForMs };
      }
      case 'down': {
        const { node, net } = this.pick(this.attachments);
        return { action: { kind, node, net: net.name }, forMs: optionalForMs };
      }
      case 'loss':
      case 'disorder': {
        const { net, node } = this.randomNetTarget();
        const delay = Math.ceil(this.random() * this.search.timing.echoMs);
        const impairment =
          kind === 'loss' ? { loss: this.pick(LOSS_PERCENTS) } : { delay, jitter: delay, duplicate: 30 };
        return { action: { kind: 'impair', net, node, ...impairment }, forMs: forMs + this.randomDuration() };
      }
      case 'flap': {
        const [down, up] = [forMs, this.randomDuration()];
        const action = { kind, ...this.randomNetTarget(), direction: 'both', down, up } as const;
        return { action, forMs: (1 + this.integerBelow(2)) * (down + up) + down };
      }
      case 'partition': {
        const groups = this.randomPartition();
        return groups && { action: { kind, groups }, forMs: optionalForMs };
      }
      case 'kill':
        return { action: { kind, nodes: [this.randomNode()] }, forMs: optionalForMs };
      case 'restart':
        return { action: { kind, nodes: [this.randomNode()] } };
      case 'pause':
        return { action: { kind, nodes: [this.randomNode()] }, forMs };
      case 'lie':
        // No protocol here can route correctly while a gateway lies. So every lie ends, and the run tests the recovery.
        return { action: this.randomLie(), forMs };
    }
  }

  /** Half of the lies claim that the nets are attached. The others claim a short distance, or that there is no route. */
  private randomLie(): PlannedAction {
    const { name, infinity } = this.pick(this.liars);
    const distance = this.chance(0.5) ? 0 : Math.min(this.pick([1, 2, 3, infinity]), infinity);
    const all = [...this.search.topology.nets.keys()];
    const allowed = all.filter((net) => !this.isExcluded(net));
    if (allowed.length === all.length && this.chance(0.5)) return { kind: 'lie', node: name, distance };
    const nets = Array.from({ length: 1 + this.integerBelow(MAX_LIE_NETS) }, () => this.pick(allowed));
    return { kind: 'lie', node: name, distance, nets: [...new Set(nets)] };
  }

  /** A whole net, one node's attachment to a net, or the traffic between two nodes on a net. */
  private randomNetTarget({ allowWholeNet = true } = {}): { net: string; node?: string; peer?: string } {
    const { node, net } = this.pick(this.attachments);
    const members = [...net.members.keys()];
    const peers = members.filter((peer) => peer !== node && !this.isExcluded(peer));
    if (allowWholeNet && peers.length === members.length - 1 && this.chance(0.35)) return { net: net.name };
    return {
      net: net.name,
      node,
      peer: peers.length > 0 && this.chance(0.35) ? this.pick(peers) : undefined,
    };
  }

  /** A host is picked less often than a gateway, because little depends on a host. */
  private randomNode(): string {
    const node = this.pick(this.nodes);
    return (node.kind === 'host' ? this.pick(this.nodes) : node).name;
  }

  /**
   * Grows a random region from one gateway, and returns the gateways on the two sides of its border.
   * Returns undefined if the region has no border, or if the border touches an excluded node or net.
   */
  private randomPartition(): string[][] | undefined {
    const { topology } = this.search;
    const region = new Set([this.pick(this.partitionable)]);
    const size = 1 + this.integerBelow(Math.floor(topology.gateways.size / 2));
    for (const member of region) {
      for (const { gateway } of adjacentGateways(topology, member))
        if (region.size < size && this.chance(0.7)) region.add(gateway);
    }
    const [inside, outside] = [new Set<string>(), new Set<string>()];
    for (const member of region) {
      for (const { gateway, net } of adjacentGateways(topology, member)) {
        if (region.has(gateway)) continue;
        if (this.isExcluded(member.name, gateway.name, net.name)) return undefined;
        inside.add(member.name);
        outside.add(gateway.name);
      }
    }
    return outside.size > 0 ? [[...inside], [...outside]] : undefined;
  }

  /**
   * A time on one of three scales: too short for a fault to be detected, about the detection time, or long enough
   * to converge.
   */
  private randomDuration(): number {
    const { echoMs, stableMs, convergenceMs } = this.search.timing;
    return Math.ceil((1 - this.random()) * this.pick([echoMs, stableMs, stableMs, convergenceMs]));
  }

  /** Whether the user has excluded any of these nodes or nets from faults. */
  private isExcluded(...names: string[]): boolean {
    return names.some((name) => this.search.excluded.has(name));
  }

  private chance(probability: number): boolean {
    return this.random() < probability;
  }

  private integerBelow(limit: number): number {
    return Math.floor(this.random() * limit);
  }

  private pick<T>(items: readonly T[]): T {
    return itemAt(items, this.integerBelow(items.length));
  }
}
