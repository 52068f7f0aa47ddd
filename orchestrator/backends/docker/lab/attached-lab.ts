import type { Sample, Samples } from '../../../../node/management/sample';
import type { Command } from '../../../../node/wire/command';
import type { FaultSnapshot } from '../../../faults/active-faults';
import type { Execution, ExecutionOptions } from '../../../lab/execution';
import type { Lab, LabPast } from '../../../lab/lab';
import { flowIdsIn } from '../../../lab/traffic';
import { DockerLab, type DockerLabOptions } from './lab';
import type { ProgramChange } from './program-control';

export interface AttachedLabOptions extends DockerLabOptions {
  /** Throws an InputError if one of these nodes has no container to start. */
  readonly checkStartable: (nodes: readonly string[]) => void;
}

/** A lab that was running before its scenario. It reports only what has been counted since `beginCounting`. */
export class AttachedLab extends DockerLab {
  past: LabPast | undefined;
  readonly activity = {
    senders: new Set<string>(),
    pingers: new Set<string>(),
    execNodes: new Set<string>(),
    xnetNodes: new Set<string>(),
    haltedNodes: new Set<string>(),
  };
  private readonly checkStartable: AttachedLabOptions['checkStartable'];
  private baseline: Samples = new Map();
  private lastEarlierTrap: string | undefined;

  constructor(options: AttachedLabOptions) {
    super(options);
    this.checkStartable = options.checkStartable;
  }

  /** `samples` has every node at scenario time zero. */
  async beginCounting(samples: Samples, faults: FaultSnapshot, hasRunningFlows: boolean): Promise<void> {
    this.lastEarlierTrap = (await this.traps()).at(-1)?.id;
    this.baseline = samples;
    const probes = [...samples.values()].flatMap(({ pings, traces }) => [...pings, ...traces]);
    const pingIds = new Set(probes.map(({ id }) => id));
    this.past = { faults, flowIds: flowIdsIn(samples), pingIds, hasRunningFlows };
  }

  override async sample(nodes: readonly string[]): Promise<Samples> {
    return this.sinceBaseline(await super.sample(nodes));
  }

  override async storedSamples(nodes: readonly string[]): Promise<Samples> {
    return this.sinceBaseline(await super.storedSamples(nodes));
  }

  override traps(after = this.lastEarlierTrap): ReturnType<Lab['traps']> {
    return super.traps(after);
  }

  override async start(nodes: readonly string[], withoutProgram?: readonly string[]): Promise<void> {
    this.checkStartable(nodes);
    for (const node of nodes) this.activity.haltedNodes.add(node);
    await super.start(nodes, withoutProgram);
    for (const node of nodes) if (!withoutProgram?.includes(node)) this.activity.haltedNodes.delete(node);
  }

  override halt(nodes: readonly string[], how: 'kill' | 'stop'): Promise<void> {
    for (const node of nodes) this.activity.haltedNodes.add(node);
    return super.halt(nodes, how);
  }

  override command(node: string, command: Command): Promise<void> {
    if (command.kind === 'send') this.activity.senders.add(node);
    if (command.kind === 'ping' && command.count > 1) this.activity.pingers.add(node);
    return super.command(node, command);
  }

  override exec(node: string, command: readonly string[], options?: ExecutionOptions): Execution {
    this.activity.execNodes.add(node);
    return super.exec(node, command, options);
  }

  override request(node: string, protocol: number, payload: Buffer): Promise<Buffer | undefined> {
    this.activity.xnetNodes.add(node);
    return super.request(node, protocol, payload);
  }

  protected override onProgramsChange(nodes: readonly string[], change: ProgramChange): void {
    if (change === 'starting') this.checkStartable(nodes);
    for (const node of nodes) this.activity.haltedNodes[change === 'started' ? 'delete' : 'add'](node);
  }

  private sinceBaseline(samples: Samples): Samples {
    return new Map(
      [...samples].map(([node, sample]) => [node, sampleSince(sample, this.baseline.get(node))]),
    );
  }
}

/** The sample without the counts and events that were already in `before`. */
function sampleSince(sample: Sample, before: Sample | undefined): Sample {
  if (before === undefined) return sample;
  const increases = (counts: 'counters' | 'matrix'): Map<string, bigint> =>
    new Map([...sample[counts]].map(([name, value]) => [name, value - (before[counts].get(name) ?? 0n)]));
  const traps = Object.entries(sample.traps).map(
    ([kind, count]) => [kind, count - (before.traps[kind] ?? 0)] as const,
  );
  return {
    ...sample,
    counters: increases('counters'),
    matrix: increases('matrix'),
    traps: Object.fromEntries(traps),
    events: sample.events.filter(({ atMs }) => atMs > before.clockMs),
  };
}
