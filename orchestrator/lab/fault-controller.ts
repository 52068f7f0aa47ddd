import { advance, dueMsOf, type ActiveFault, type FaultSnapshot } from '../faults/active-faults';
import { describeFault } from '../faults/describe';
import { FaultEffects, type NodeState } from '../faults/effects';
import type { Fault, RESTORE_STEPS } from '../faults/schema';
import { FaultState } from '../faults/state';
import type { Topology } from '../topology/topology';
import type { Lab } from './lab';

/** About what a container takes to stop and start. The simulator keeps to it, so that neighbors see the same. */
const RESTART_MS = 1500;

/** A timed fault, or one phase of a flap, that has ended; and for how long it really was in force. */
export interface TimedFault {
  readonly text: string;
  readonly askedMs: number;
  readonly lastedMs: number;
  readonly endMs: number;
  readonly kind: Fault['kind'] | 'restart';
}

/** When a change took effect: at the first of its nodes, and at the last. */
interface Applied {
  readonly firstMs: number;
  readonly lastMs: number;
}

/** Keeps a lab true to a book of faults, as they come and go and as time passes. */
export class FaultController {
  /** Until when a datagram may be held by an impairment that has healed. */
  delayedUntilMs = -Infinity;
  /** When the latest change of any kind took effect. */
  changedMs = -Infinity;
  /** When the latest fault that was injected took effect. */
  injectedMs = -Infinity;
  /** How long the lab has taken to make changes, in all. */
  busyMs = 0;
  onTimedFault: ((fault: TimedFault) => void) | undefined;
  /** Told when a change has taken effect, with the faults as they were before it. */
  onChange: ((before: FaultEffects, isInjection: boolean) => void) | undefined;
  /** Told of nodes just before they are killed or stopped. */
  onHalt: ((nodes: readonly string[], how: 'kill' | 'stop') => void) | undefined;
  private readonly state: FaultState;
  private current: FaultEffects;
  /** By id: when each timed fault took effect, and when its present phase did. */
  private readonly began = new Map<number, { readonly fault: Applied; readonly phase: Applied }>();

  /** The lab is as `book` says. `note` is told of what happens by itself. */
  constructor(
    private readonly topology: Topology,
    private readonly lab: Lab,
    book: FaultSnapshot,
    private readonly note: (text: string, entry?: ActiveFault) => void = () => {},
  ) {
    this.state = new FaultState(topology, book);
    this.current = new FaultEffects(topology, this.state.sums);
  }

  get snapshot(): FaultSnapshot {
    return this.state.snapshot;
  }

  get lastId(): number {
    return this.state.lastId;
  }

  /** How many faults are in force. */
  get count(): number {
    return this.state.count;
  }

  get effects(): FaultEffects {
    return this.current;
  }

  /** When a fault next heals or turns by itself. */
  get nextDueMs(): number {
    const { firstDue } = this.state;
    return firstDue ? dueMsOf(firstDue) : Infinity;
  }

  /** Lets time pass. Faults heal and flap on the way: between samples, and never during one. */
  async waitUntil(ms: number): Promise<void> {
    // Fixed here, or a flap that is quicker than the lab would never let this end.
    const endMs = Math.max(ms, this.lab.now());
    for (;;) {
      const dueMs = this.nextDueMs;
      await this.lab.sleepUntil(Math.min(endMs, dueMs));
      if (dueMs > endMs) return;
      await this.advanceTo(dueMs);
    }
  }

  /** Undefined if there was nothing to do: each node that it would pause is off. */
  async inject(given: Fault, name?: string, forMs?: number): Promise<ActiveFault | undefined> {
    const { state, lab } = this;
    let fault = given;
    if (fault.kind === 'pause') {
      fault = { ...fault, nodes: fault.nodes.filter((node) => this.current.stateOf(node) !== 'off') };
      if (fault.nodes.length === 0) return undefined;
    } else if ('nodes' in fault) {
      state.release(fault.nodes, 'pause');
    }
    const id = state.lastId + 1;
    const timedFrom = (ms: number): ActiveFault => ({
      id,
      name,
      fault,
      phase: fault.kind === 'flap' ? { isDown: true, cuts: 1, turnsMs: ms + fault.down } : undefined,
      untilMs: forMs === undefined ? undefined : ms + forMs,
    });
    state.put(timedFrom(lab.now()));
    const applied = await this.apply(fault);
    this.injectedMs = applied.lastMs;
    // Its time runs from when it is in force.
    const entry = timedFrom(applied.lastMs);
    if (dueMsOf(entry) === Infinity) return entry;
    this.began.set(id, { fault: applied, phase: applied });
    state.put(entry);
    await lab.saveFaults(() => state.snapshot, new Map());
    return entry;
  }

  /** A fault that is gone already is no error. */
  async heal(name: string): Promise<void> {
    this.state.heal(name);
    await this.apply();
  }

  /** `start` lifts whatever keeps the nodes from running, and `resume` only a pause. */
  async restoreNodes(how: (typeof RESTORE_STEPS)[number], nodes: readonly string[]): Promise<void> {
    if (how === 'restart') return this.restart(nodes);
    this.state.release(nodes, how === 'resume' ? 'pause' : 'all');
    await this.apply();
  }

  private async restart(nodes: readonly string[]): Promise<void> {
    const backMs = this.lab.now() + RESTART_MS;
    await this.inject({ kind: 'stop', nodes: [...nodes] });
    const offMs = this.injectedMs;
    await this.waitUntil(backMs);
    this.note(`${nodes.join(', ')} back from the restart`);
    await this.restoreNodes('start', nodes);
    const [text, endMs] = [`restart ${nodes.join(', ')}`, this.changedMs];
    this.onTimedFault?.({ text, askedMs: RESTART_MS, lastedMs: endMs - offMs, endMs, kind: 'restart' });
  }

  /** Heals or turns all that is due at that time, as one change. */
  private async advanceTo(dueMs: number): Promise<void> {
    const { state } = this;
    const turns: { entry: ActiveFault; next: ActiveFault | undefined; text: string }[] = [];
    for (let entry = state.firstDue; entry && dueMsOf(entry) <= dueMs; entry = state.firstDue) {
      const next = advance(entry, this.lab.now());
      const [text = ''] = describeFault(entry.fault).split(': ');
      this.note(
        `${text} ${next === undefined ? 'heals' : `is ${next.phase?.isDown ? 'down' : 'up'}`}`,
        entry,
      );
      turns.push({ entry, next, text });
      if (next) state.put(next);
      else state.end(entry);
    }
    const applied = await this.apply();
    for (const { entry, next, text } of turns) {
      const began = this.began.get(entry.id);
      if (began === undefined) continue;
      if (next) this.began.set(entry.id, { ...began, phase: applied });
      else this.began.delete(entry.id);
      const { fault, phase } = entry;
      const isTurn = fault.kind === 'flap' && phase?.turnsMs === dueMs;
      this.onTimedFault?.({
        text: isTurn ? `a ${phase.isDown ? 'cut' : 'rest'} of ${text}` : text,
        askedMs: isTurn ? fault[phase.isDown ? 'down' : 'up'] : dueMs - began.fault.lastMs,
        lastedMs: applied.lastMs - began[isTurn ? 'phase' : 'fault'].firstMs,
        endMs: applied.lastMs,
        kind: fault.kind,
      });
    }
  }

  /** Brings the lab in line with the state. */
  private async apply(injected?: Fault): Promise<Applied> {
    const halting = injected?.kind === 'stop' ? 'stop' : 'kill';
    const { lab, state, current: before } = this;
    const after = (this.current = new FaultEffects(this.topology, state.sums));
    if (after.addedDelayMs < before.addedDelayMs)
      this.delayedUntilMs = Math.max(this.delayedUntilMs, lab.now() + before.addedDelayMs);
    const nodes = state.sums.takeChanged();
    const going = (from: readonly NodeState[], to: NodeState): string[] =>
      nodes.filter((node) => from.includes(before.stateOf(node)) && after.stateOf(node) === to);
    const commands = new Map(
      nodes
        .map((node) => [node, after.commandFor(node)] as const)
        .filter(([node, command]) => JSON.stringify(command) !== JSON.stringify(before.commandFor(node))),
    );
    const [halted, started] = [going(['running', 'paused'], 'off'), going(['off'], 'running')];

    const beganMs = lab.now();
    // Written down first: a fault that fails half-way can still be seen, and healed.
    await lab.saveFaults(() => state.snapshot, commands);
    this.onHalt?.(halted, halting);
    await lab.halt(halted, halting);
    await lab.resume(going(['paused'], 'running'));
    await lab.applyFaults([...commands.keys()]);
    await lab.pause(going(['running'], 'paused'));
    await lab.start(started);

    const touched = [...new Set([...commands.keys(), ...halted, ...started])];
    const times = (await lab.faultsAppliedAt?.(touched, beganMs)) ?? [];
    if (times.length === 0) times.push(lab.now());
    this.changedMs = Math.max(...times);
    this.busyMs += lab.now() - beganMs;
    this.onChange?.(before, injected !== undefined);
    return { firstMs: Math.min(...times), lastMs: this.changedMs };
  }
}
