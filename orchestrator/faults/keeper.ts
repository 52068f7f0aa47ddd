import type { Lab } from '../backends/lab';
import type { Topology } from '../topology/topology';
import { advance, dueMsOf, nameOf, nextDueMs, release, rewrite, type Book, type Entry } from './book';
import { describeFault } from './describe';
import { Effects, type NodeState } from './effects';
import type { Fault, REVIVALS } from './schema';

/** About what a container takes to stop and start. The simulator keeps to it, so that neighbors see the same. */
const RESTART_MS = 1500;

/** Keeps a lab true to a book of faults, as they come and go and as time passes. */
export class FaultKeeper {
  /** Until when a datagram may be held by an impairment that has healed. */
  heldUntilMs = -Infinity;
  private current: Effects;

  /** The lab is as `kept` says. `note` is told of what happens by itself. */
  constructor(
    private readonly topology: Topology,
    private readonly lab: Lab,
    private kept: Book,
    private readonly note: (text: string, entry?: Entry) => void = () => {},
  ) {
    this.current = new Effects(topology, kept);
  }

  get book(): Book {
    return this.kept;
  }

  get effects(): Effects {
    return this.current;
  }

  /** Lets time pass. Faults heal and flap on the way: between samples, and never during one. */
  async passUntil(ms: number): Promise<void> {
    // Fixed here, or a flap that is quicker than the lab would never let this end.
    const endMs = Math.max(ms, this.lab.now());
    for (;;) {
      const dueMs = nextDueMs(this.kept);
      await this.lab.sleepUntil(Math.min(endMs, dueMs));
      if (dueMs > endMs) return;
      await this.change(
        rewrite(this.kept, (entry) => (dueMsOf(entry) > dueMs ? entry : this.advance(entry))),
      );
    }
  }

  /** Undefined if there was nothing to do: each node that it would pause is off. */
  async inject(given: Fault, name?: string, forMs?: number): Promise<Entry | undefined> {
    let [book, fault] = [this.kept, given];
    if (fault.kind === 'pause') {
      fault = { ...fault, nodes: fault.nodes.filter((node) => this.current.stateOf(node) !== 'off') };
      if (fault.nodes.length === 0) return undefined;
    } else if ('nodes' in fault) {
      book = release(book, fault.nodes, 'pause');
    }
    const phase =
      fault.kind === 'flap' ? { isDown: true, cuts: 1, turnsMs: this.lab.now() + fault.down } : undefined;
    const timed = (): Entry => {
      const untilMs = forMs === undefined ? undefined : this.lab.now() + forMs;
      return { id: book.lastId + 1, name, fault, phase, untilMs };
    };
    const withIt = (entry: Entry): Book => ({ ...book, lastId: entry.id, entries: [...book.entries, entry] });
    await this.change(withIt(timed()), fault.kind === 'stop' ? 'stop' : 'kill');
    // Its time runs from when it is in force.
    const entry = timed();
    if (forMs !== undefined) await this.lab.keep((this.kept = withIt(entry)), new Map());
    return entry;
  }

  /** A fault that is gone already is no error. */
  heal(name: string): Promise<void> {
    return this.change(
      rewrite(this.kept, (entry) => (name === 'all' || nameOf(entry) === name ? undefined : entry)),
    );
  }

  /** `start` lifts whatever keeps the nodes from running, and `resume` only a pause. */
  async revive(how: (typeof REVIVALS)[number], nodes: readonly string[]): Promise<void> {
    if (how === 'restart') {
      const backMs = this.lab.now() + RESTART_MS;
      await this.inject({ kind: 'stop', nodes: [...nodes] });
      await this.passUntil(backMs);
      this.note(`${nodes.join(', ')} back from the restart`);
    }
    await this.change(release(this.kept, nodes, how === 'resume' ? 'pause' : 'all'));
  }

  private advance(entry: Entry): Entry | undefined {
    const next = advance(entry, this.lab.now());
    const turn = next === undefined ? 'heals' : `is ${next.phase?.isDown ? 'down' : 'up'}`;
    this.note(`${describeFault(entry.fault).split(': ')[0]} ${turn}`, entry);
    return next;
  }

  private async change(book: Book, halting: 'kill' | 'stop' = 'kill'): Promise<void> {
    const { lab, current: before } = this;
    const after = new Effects(this.topology, book);
    [this.kept, this.current] = [book, after];
    if (after.slownessMs < before.slownessMs)
      this.heldUntilMs = Math.max(this.heldUntilMs, lab.now() + before.slownessMs);
    const nodes = [...new Set([...before.affected, ...after.affected])];
    const going = (from: readonly NodeState[], to: NodeState): string[] =>
      nodes.filter((node) => from.includes(before.stateOf(node)) && after.stateOf(node) === to);
    const commands = nodes
      .map((node) => [node, after.commandFor(node)] as const)
      .filter(([node, command]) => JSON.stringify(command) !== JSON.stringify(before.commandFor(node)));

    // Written down first: a fault that fails half-way can still be seen, and healed.
    await lab.keep(book, new Map(commands));
    await lab.halt(going(['running', 'paused'], 'off'), halting);
    await lab.thaw(going(['paused'], 'running'));
    await lab.brief(commands.map(([node]) => node));
    await lab.freeze(going(['running'], 'paused'));
    await lab.start(going(['off'], 'running'));
  }
}
