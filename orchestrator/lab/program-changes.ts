// What a change of faults requires of the nodes' programs, beyond what each program does together with its node.
import type { FaultEffects, NodeState } from '../faults/effects';
import type { Lab } from './lab';

/** A node's program ends and pauses with the node. It starts and resumes with the node unless it has a fault of its own. */
export class ProgramChanges {
  /** The nodes that stay on, and whose programs end. */
  readonly halted: readonly string[];
  private readonly started: readonly string[];
  private readonly paused: readonly string[];
  private readonly resumed: readonly string[];
  /** The paused nodes among `started`. */
  private readonly pausedNodes: readonly string[];

  /**
   * `nodes` are those whose faults have changed. The programs of `revived` have to run even if no fault has stopped them,
   * because they may have ended by themselves.
   */
  constructor(
    nodes: readonly string[],
    before: FaultEffects,
    after: FaultEffects,
    revived: readonly string[],
  ) {
    const stayingOn = nodes.filter((node) => before.stateOf(node) !== 'off' && after.stateOf(node) !== 'off');
    const changing = (from: readonly NodeState[], to: readonly NodeState[]): string[] =>
      stayingOn.filter(
        (node) => from.includes(before.programStateOf(node)) && to.includes(after.programStateOf(node)),
      );
    const goesWithNode = (node: string): boolean =>
      before.stateOf(node) === before.programStateOf(node) &&
      after.stateOf(node) === after.programStateOf(node);
    const alone = (some: string[]): string[] => some.filter((node) => !goesWithNode(node));
    const alsoRevived = (some: string[]): string[] => [
      ...new Set([
        ...some,
        ...revived.filter(
          (node) => before.stateOf(node) !== 'off' && after.programStateOf(node) === 'running',
        ),
      ]),
    ];
    this.halted = changing(['running', 'paused'], ['off']);
    this.resumed = alsoRevived(alone(changing(['paused'], ['running'])));
    // A program whose fault heals while its node is paused is started and then paused, so that it resumes with the node.
    this.started = alsoRevived(changing(['off'], ['running', 'paused']));
    this.pausedNodes = this.started.filter((node) => after.stateOf(node) === 'paused');
    this.paused = alone(changing(['running', 'off'], ['paused']));
  }

  /** Returns the time at which each change took effect. Times before `sinceMs` are left out. */
  async apply(lab: Lab, howToHalt: 'kill' | 'stop', sinceMs: number): Promise<number[]> {
    const programs = lab.programControl;
    if (programs === undefined) return [];
    const times: number[] = [];
    await programs.halt(this.halted, howToHalt);
    await programs.resume(this.resumed);
    if (this.resumed.some((node) => !this.started.includes(node))) times.push(lab.now());
    // Podman cannot start a program on a paused node. While the node is resumed for that, its faults keep it silent.
    await lab.resume(this.pausedNodes);
    await programs.start(this.started);
    await lab.pause(this.pausedNodes);
    await programs.pause(this.paused);
    if (this.paused.length > 0) times.push(lab.now());
    // A backend confirms a start or an end some time after it has happened.
    for (const node of [...this.halted, ...this.started]) {
      const { end, startedMs } = await programs.status(node);
      const ms = end?.atMs ?? startedMs;
      if (ms !== undefined && ms >= sinceMs) times.push(ms);
    }
    return times;
  }
}
