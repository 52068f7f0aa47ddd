// The life of one node's program: its runs, its exit codes and its log.
import type { FailedProgram } from '../../../lab/lab';
import { LAST_LINES, lastLinesOf, type ProgramLines } from '../../../lab/last-lines';
import type { ProgramStatus } from '../../../lab/program-control';
import type { Clock } from '../common/clock';
import { BoundedLog } from './bounded-log';
import type { Container } from './container';
import type { Launcher } from './launcher';
import type { Namespaces } from './namespaces';

/** How long `stop` waits before it kills the program, in scenario time. */
const STOP_MS = 2000;
/** Empty lines at the end of a log are not shown, so more lines are read than will be. */
const LINES_TO_READ = 20 * LAST_LINES;

interface Run {
  readonly container: Container;
  readonly startedMs: number;
  /** Resolves when `end` is set. */
  readonly finished: Promise<void>;
  /** Set when the program is asked to end. For a kill, `atMs` is the time from which it has not run. */
  halt?: { readonly atMs?: number };
  end?: ProgramStatus['end'];
}

export class ProgramRunner {
  readonly log = new BoundedLog();
  private run: Run | undefined;
  private starting: Promise<void> | undefined;

  constructor(
    private readonly node: string,
    readonly launcher: Launcher,
    private readonly clock: Clock,
    private readonly onFailure: (failure: FailedProgram) => void,
  ) {}

  /** Undefined while the program is off. */
  get container(): Container | undefined {
    return this.run?.container.isRunning ? this.run.container : undefined;
  }

  /** Resolves when a start or an end that is under way is over, so that the status is up to date. */
  async settled(): Promise<void> {
    await this.starting?.catch(() => {});
    if (this.container === undefined) await this.run?.finished;
  }

  /** Does nothing if the program runs. */
  start(network: Namespaces): Promise<void> {
    if (this.container !== undefined) return Promise.resolve();
    return (this.starting ??= this.startRun(network).finally(() => (this.starting = undefined)));
  }

  /** The first half of a kill. If it is done to several programs first, none of them sees another die. */
  freeze(): void {
    const { run, container } = this;
    if (run === undefined || container === undefined) return;
    container.freeze();
    run.halt = { atMs: this.clock.now() };
  }

  async halt(how: 'kill' | 'stop'): Promise<void> {
    await this.settled();
    const { run, container } = this;
    if (run && container) {
      run.halt ??= {};
      await (how === 'kill' ? container.kill() : container.stop(STOP_MS / this.clock.speed));
    }
    await run?.finished;
  }

  async pause(): Promise<void> {
    await this.settled();
    await this.container?.pause();
  }

  status(): ProgramStatus {
    if (this.run === undefined) return { state: 'off' };
    const { container, startedMs, end } = this.run;
    if (end) return { state: 'off', startedMs, end };
    return { state: container.isPaused ? 'paused' : 'running', startedMs };
  }

  lastLines(): ProgramLines {
    const { state, end } = this.status();
    const words = end ? `exited with code ${end.exit}` : state === 'off' ? 'not started' : state;
    const lines = lastLinesOf(this.log.text(LINES_TO_READ));
    return { host: this.node, state: words, exit: end?.exit ?? null, lines };
  }

  private async startRun(network: Namespaces): Promise<void> {
    await this.run?.finished;
    const container = await this.launcher.start(network, (bytes) => this.log.add(bytes));
    const run: Run = {
      container,
      startedMs: this.clock.now(),
      finished: container.exited.then((exit) => this.finish(run, exit)),
    };
    this.run = run;
  }

  private async finish(run: Run, exit: number): Promise<void> {
    const atMs = run.halt?.atMs ?? this.clock.now();
    await run.container.outputClosed;
    this.log.endLine();
    run.end = { atMs, exit };
    if (exit !== 0 && run.halt === undefined)
      this.onFailure({ host: this.node, exit, lastLines: this.log.text(LAST_LINES).trimEnd() });
  }
}
