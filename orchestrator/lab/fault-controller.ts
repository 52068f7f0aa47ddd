import { advance, dueMsOf, type ActiveFault, type FaultSnapshot } from '../faults/active-faults';
import { withArpanetPeers } from '../faults/dead-stations';
import { FaultEffects, type NodeState } from '../faults/effects';
import { describeFault, kindOf, nodesOf, type Fault, type RestoreStep } from '../faults/registry';
import { FaultState } from '../faults/state';
import {
  isProgramTarget,
  nodeOfTarget,
  nodesOfPrograms,
  withPrograms,
} from '../topology/common/program-target';
import { programOf, type Topology } from '../topology/common/topology';
import type { Lab } from './lab';
import type { NotReady } from './not-ready';
import { ProgramChanges } from './program-changes';
import { startUntilReady } from './readiness';

/** About the time that a container needs to stop and start. Every backend waits this long, so neighbors see the same. */
const RESTART_MS = 1500;

/** A timed fault, a phase of a flap, or a restart that has ended, with the time that it really lasted. */
export interface TimedFault {
  readonly text: string;
  readonly askedMs: number;
  readonly lastedMs: number;
  readonly endMs: number;
  readonly kind: Fault['kind'] | 'restart';
  /** As in `FaultKind`. It is also true for a fault of hosts' programs alone, which no gateway can notice. */
  readonly degradesOnly?: boolean;
}

/** When a change took effect: at the first of its nodes, and at the last. */
interface ChangeTimes {
  readonly firstMs: number;
  readonly lastMs: number;
}

/** Injects and heals faults in a lab, and runs their timers. */
export class FaultController {
  /** Until this time, a datagram may still be delayed by an impairment that has healed. */
  delayedUntilMs = -Infinity;
  /** When the latest change of any kind took effect. */
  changedMs = -Infinity;
  /** Whether a path that has lost datagrams may have carried later ones. */
  hasHealedOrImpaired = false;
  /** When the latest injected fault took effect. */
  injectedMs = -Infinity;
  /** The total time that the lab has needed to make changes. */
  busyMs = 0;
  /** By node: when the latest pause of its program ended, whether that was a pause of the node or of the program alone. */
  readonly programResumedMs = new Map<string, number>();
  onTimedFault: ((fault: TimedFault) => void) | undefined;
  /** Called when a change has taken effect, with the effects from before the change. */
  onChange: ((before: FaultEffects, isInjection: boolean) => void) | undefined;
  /** Called just before nodes, or only their programs, are killed or stopped. */
  onHalt: ((nodes: readonly string[], how: 'kill' | 'stop') => void) | undefined;
  private readonly state: FaultState;
  private currentEffects: FaultEffects;
  /** What deposits have changed in the neighbor lists. A gateway loses its changes when it is killed or stopped. */
  private readonly listChanges = new Map<string, ReadonlyMap<string, boolean>>();
  /** For each timed fault, by id: when it took effect, and when its current phase did. */
  private readonly startTimes = new Map<
    number,
    { readonly fault: ChangeTimes; readonly phase: ChangeTimes }
  >();

  /** `snapshot` has the faults that are already active in the lab. `note` is called when a timer changes a fault. */
  constructor(
    private readonly topology: Topology,
    private readonly lab: Lab,
    snapshot: FaultSnapshot,
    private readonly note: (text: string, active?: ActiveFault) => void = () => {},
  ) {
    this.state = new FaultState(topology, snapshot);
    this.currentEffects = new FaultEffects(topology, this.state.totals);
  }

  get snapshot(): FaultSnapshot {
    return this.state.snapshot;
  }

  get lastId(): number {
    return this.state.lastId;
  }

  /** The number of active faults. */
  get count(): number {
    return this.state.count;
  }

  get effects(): FaultEffects {
    return this.currentEffects;
  }

  /** When a fault next heals or changes its phase by itself. */
  get nextDueMs(): number {
    const { firstDue } = this.state;
    return firstDue ? dueMsOf(firstDue) : Infinity;
  }

  /** Waits, and runs the fault timers meanwhile. They run only here, so no fault changes while a sample is taken. */
  async waitUntil(ms: number): Promise<void> {
    // The end is fixed now. Otherwise a flap that switches faster than the lab can follow would keep this loop going.
    const endMs = Math.max(ms, this.lab.now());
    for (;;) {
      const dueMs = this.nextDueMs;
      await this.lab.sleepUntil(Math.min(endMs, dueMs));
      if (dueMs > endMs) return;
      await this.runTimers(dueMs);
    }
  }

  /** Returns undefined for a `pause` whose nodes are all off, since there is then nothing to do. */
  async inject(requested: Fault, name?: string, forMs?: number): Promise<ActiveFault | undefined> {
    const { state, lab } = this;
    const imageNeeds = kindOf(requested).imageNeeds?.(requested) ?? [];
    if (imageNeeds.length > 0) await lab.checkImage?.(imageNeeds);
    let fault = requested;
    if (fault.kind === 'pause') {
      await lab.checkCanPause?.();
      fault = { ...fault, nodes: fault.nodes.filter((target) => this.stateOfTarget(target) !== 'off') };
      if (fault.nodes.length === 0) return undefined;
    } else {
      // A node that is killed or stopped is no longer paused, and nor is its program.
      state.resumeNodes(withPrograms(nodesOf(fault)));
    }
    const id = state.lastId + 1;
    const cycle = kindOf(fault).cycle?.(fault);
    const startingAt = (ms: number): ActiveFault => ({
      id,
      name,
      fault,
      phase: cycle && { isDown: true, cuts: 1, turnsMs: ms + cycle.downMs },
      untilMs: forMs === undefined ? undefined : ms + forMs,
    });
    state.put(startingAt(lab.now()));
    const times = await this.applyChanges(fault);
    this.injectedMs = times.lastMs;
    // The fault's timers count from when it took effect, which is known only now.
    const active = startingAt(times.lastMs);
    if (dueMsOf(active) === Infinity) return active;
    this.startTimes.set(id, { fault: times, phase: times });
    state.put(active);
    await lab.saveFaults(() => state.snapshot, new Map());
    return active;
  }

  /** It is no error if the fault has already ended. A fault from the lab's past is never healed, whatever its name. */
  async heal(name: string): Promise<void> {
    const { state } = this;
    const { past } = this.lab;
    if (past === undefined) state.heal(name);
    else
      for (const active of state.snapshot.entries)
        if (active.id > past.faults.lastId && (name === 'all' || name === active.name)) state.end(active);
    await this.applyChanges();
  }

  /**
   * The first node that does not run, although this step would start its program alone. Such a step cannot be carried out.
   */
  nodeThatBlocks({ kind, nodes }: RestoreStep): string | undefined {
    if (kind === 'resume') return undefined;
    return nodesOfPrograms(nodes).find((node) => !this.effects.isRunning(node) && !nodes.includes(node));
  }

  /**
   * `start` ends whatever keeps the nodes, or their programs, from running. `resume` ends only a pause, and only that of what
   * it names. `start` and `restart` then wait until the programs are ready, and return the first that does not get ready.
   * `signal` aborts only that wait.
   */
  async restoreNodes(
    how: RestoreStep['kind'],
    nodes: readonly string[],
    signal?: AbortSignal,
  ): Promise<NotReady | undefined> {
    if (how === 'restart') return this.restart(nodes, signal);
    if (how === 'start') return this.start(nodes, signal);
    this.state.resumeNodes(nodes);
    await this.applyChanges();
    return undefined;
  }

  /** Records that a deposit has changed a gateway's neighbor list, because routes are judged by the effects. */
  onListChanged(gateway: string, neighbor: string, isListed: boolean): void {
    const { listChanges, currentEffects: before } = this;
    listChanges.set(gateway, new Map(listChanges.get(gateway)).set(neighbor, isListed));
    this.currentEffects = new FaultEffects(this.topology, this.state.totals, new Map(listChanges));
    this.changedMs = this.lab.now();
    this.onChange?.(before, !isListed);
  }

  private stateOfTarget(target: string): NodeState {
    const { effects } = this;
    return isProgramTarget(target) ? effects.programStateOf(nodeOfTarget(target)) : effects.stateOf(target);
  }

  /** `onStarted` is called when the first of the targets have started. The others may have to wait for those. */
  private start(
    targets: readonly string[],
    signal?: AbortSignal,
    onStarted?: () => void,
  ): Promise<NotReady | undefined> {
    return startUntilReady(this.topology, this.lab, targets.map(nodeOfTarget), {
      start: async (nodes) => {
        const names = new Set(nodes);
        const due = targets.filter((target) => names.has(nodeOfTarget(target)));
        this.state.startNodes(withPrograms(due));
        // A host is not started until its `ready` passes, which needs the program even if it has ended by itself.
        const withReady = nodes.filter((node) => programOf(this.topology, node)?.ready);
        await this.applyChanges(undefined, [...nodesOfPrograms(due), ...withReady]);
        onStarted?.();
        onStarted = undefined;
      },
      waitUntil: (ms) => {
        signal?.throwIfAborted();
        return this.waitUntil(ms);
      },
    });
  }

  private async restart(nodes: readonly string[], signal?: AbortSignal): Promise<NotReady | undefined> {
    const startAtMs = this.lab.now() + RESTART_MS;
    await this.inject({ kind: 'stop', nodes: [...nodes] });
    const stoppedMs = this.injectedMs;
    await this.waitUntil(startAtMs);
    this.note(`${nodes.join(', ')} back from the restart`);
    return this.start(nodes, signal, () => {
      const [text, endMs] = [`restart ${nodes.join(', ')}`, this.changedMs];
      this.onTimedFault?.({ text, askedMs: RESTART_MS, lastedMs: endMs - stoppedMs, endMs, kind: 'restart' });
    });
  }

  /** Heals or switches every fault that is due at that time, as one change to the lab. */
  private async runTimers(dueMs: number): Promise<void> {
    const { state } = this;
    const changes: { before: ActiveFault; hasEnded: boolean }[] = [];
    for (let due = state.firstDue; due && dueMsOf(due) <= dueMs; due = state.firstDue) {
      const next = advance(due, this.lab.now());
      const event = next === undefined ? 'heals' : `is ${next.phase?.isDown ? 'down' : 'up'}`;
      this.note(`${shortDescription(due.fault)} ${event}`, due);
      changes.push({ before: due, hasEnded: next === undefined });
      if (next) state.put(next);
      else state.end(due);
    }
    const times = await this.applyChanges();
    for (const { before, hasEnded } of changes) {
      this.reportDuration(before, dueMs, times.lastMs);
      const started = this.startTimes.get(before.id);
      if (started && !hasEnded) this.startTimes.set(before.id, { ...started, phase: times });
      else this.startTimes.delete(before.id);
    }
  }

  /** Reports how long a fault, or its phase, really lasted. That is unknown if another process injected the fault. */
  private reportDuration({ id, fault, phase }: ActiveFault, dueMs: number, endMs: number): void {
    const started = this.startTimes.get(id);
    if (started === undefined) return;
    const kind = kindOf(fault);
    const cycle = kind.cycle?.(fault);
    const text = shortDescription(fault);
    const duration =
      cycle && phase?.turnsMs === dueMs
        ? {
            text: `${phase.isDown ? 'a down' : 'an up'} phase of ${text}`,
            askedMs: phase.isDown ? cycle.downMs : cycle.upMs,
            lastedMs: endMs - started.phase.firstMs,
          }
        : { text, askedMs: dueMs - started.fault.lastMs, lastedMs: endMs - started.fault.firstMs };
    const isHostProgram = (target: string): boolean =>
      isProgramTarget(target) && !this.topology.gateways.has(nodeOfTarget(target));
    const degradesOnly = kind.degradesOnly || ('nodes' in fault && fault.nodes.every(isHostProgram));
    this.onTimedFault?.({ ...duration, endMs, kind: fault.kind, degradesOnly });
  }

  /** Makes the lab match the state. The programs of `revived` are started even if they have ended by themselves. */
  private async applyChanges(injected?: Fault, revived: readonly string[] = []): Promise<ChangeTimes> {
    const { lab, state, currentEffects: before } = this;
    const after = (this.currentEffects = new FaultEffects(
      this.topology,
      state.totals,
      new Map(this.listChanges),
    ));
    if (after.addedDelayMs < before.addedDelayMs)
      this.delayedUntilMs = Math.max(this.delayedUntilMs, lab.now() + before.addedDelayMs);
    const nodes = state.totals.takeChanged();
    const changing = (from: readonly NodeState[], to: NodeState): string[] =>
      nodes.filter((node) => from.includes(before.stateOf(node)) && after.stateOf(node) === to);
    const commands = new Map(
      withArpanetPeers(this.topology, nodes)
        .map((node) => [node, after.commandFor(node)] as const)
        .filter(([node, command]) => JSON.stringify(command) !== JSON.stringify(before.commandFor(node))),
    );
    const [halted, started] = [changing(['running', 'paused'], 'off'), changing(['off'], 'running')];
    for (const node of halted) this.listChanges.delete(node);
    const howToHalt = injected?.kind === 'stop' ? 'stop' : 'kill';
    const programs = new ProgramChanges(nodes, before, after, revived);
    const withoutProgram = nodes.filter((node) => after.programStateOf(node) !== 'running');

    const beganMs = lab.now();
    // The faults are saved first, so that a fault which fails half-way can still be listed and healed.
    await lab.saveFaults(() => state.snapshot, commands);
    this.onHalt?.([...halted, ...programs.halted], howToHalt);
    // A container is slow to die, so an `arpanet` begins its reports first. A node that is stopped still needs its answers.
    const changed = new Set(nodes);
    const toldFirst = new Set(
      howToHalt === 'kill' ? [...commands.keys()].filter((node) => !changed.has(node)) : [],
    );
    if (toldFirst.size > 0) await lab.applyFaults([...toldFirst]);
    await lab.halt(halted, howToHalt);
    await lab.resume(changing(['paused'], 'running'), withoutProgram);
    await lab.applyFaults([...commands.keys()].filter((node) => !toldFirst.has(node)));
    await lab.pause(changing(['running'], 'paused'));
    await lab.start(started, withoutProgram);
    const programTimes = await programs.apply(lab, howToHalt, beganMs);

    // A fault's time is that of its own nodes, and not when the other stations of an `arpanet` heard of it.
    const affected = [...new Set([...nodes.filter((node) => commands.has(node)), ...halted, ...started])];
    const times = [...((await lab.faultsAppliedAt?.(affected, beganMs)) ?? []), ...programTimes];
    if (times.length === 0) times.push(lab.now());
    this.changedMs = Math.max(...times);
    for (const node of nodes)
      if (before.programStateOf(node) === 'paused' && after.programStateOf(node) === 'running')
        this.programResumedMs.set(node, this.changedMs);
    this.busyMs += lab.now() - beganMs;
    this.hasHealedOrImpaired ||= injected === undefined || injected.kind === 'impair';
    this.onChange?.(before, injected !== undefined);
    return { firstMs: Math.min(...times), lastMs: this.changedMs };
  }
}

/** The description without the details after its colon, such as "flap north". */
const shortDescription = (fault: Fault): string => describeFault(fault).replace(/: .*/s, '');
