// Tracks the commands that this process has started in a lab's containers, and ends them.
import { setTimeout as sleep } from 'node:timers/promises';
import { EnvironmentError } from '../../../base/errors';
import type { Execution } from '../../../lab/execution';
import { inParallel } from '../engine/concurrency';
import type { Containers } from './containers';
import {
  execute,
  newHistory,
  type ContainerHistory,
  type ExecuteOptions,
  type FollowedCommand,
} from './execution';
import { killInContainer, newMark, type TimedRoot } from './kill-container';

/** Linux gives a process's start and the uptime in hundredths of a second. */
const START_TIME_ERROR_MS = 20;
const CONFIRM_TIMEOUT_MS = 5000;
const CONFIRM_INTERVAL_MS = 100;

interface Command {
  readonly node: string;
  readonly container: string;
  readonly mark: string;
  /** On the clock of `performance.now()`. The process started after this. */
  readonly launchedMs: number;
  readonly followed: FollowedCommand;
  ending?: Promise<void>;
}

export class Commands {
  /** The commands that may still be running, oldest first. */
  private readonly running = new Set<Command>();
  /** By container. */
  private readonly histories = new Map<string, ContainerHistory>();

  constructor(private readonly containers: Containers) {}

  start(node: string, container: string, words: readonly string[], options: ExecuteOptions): Execution {
    const mark = newMark();
    const launchedMs = performance.now();
    const environment = [...(options.environment ?? []), mark];
    const history = this.histories.get(container) ?? newHistory();
    this.histories.set(container, history);
    const followed = execute(this.containers.engine, container, words, { ...options, environment }, history);
    const command: Command = { node, container, mark, launchedMs, followed };
    this.running.add(command);
    // After an error or an abort, nothing is known about the process.
    followed.outcome.then(
      () => void (command.ending ?? this.running.delete(command)),
      () => {},
    );
    return { ...followed, end: () => this.end([command]) };
  }

  /** Ends every command that is still running. */
  endAll(): Promise<void> {
    const all = [...this.running];
    return inParallel([...new Set(all.map(({ container }) => container))], (name) =>
      this.end(all.filter(({ container }) => container === name)),
    );
  }

  /** The commands are all in one container. */
  private async end(commands: readonly Command[]): Promise<void> {
    const fresh = commands.filter((command) => this.running.has(command) && !command.ending);
    const ending = this.kill(fresh).finally(() => fresh.forEach((command) => this.running.delete(command)));
    for (const command of fresh) command.ending = ending;
    await Promise.all(commands.flatMap((command) => command.ending ?? []));
  }

  private async kill(commands: readonly Command[]): Promise<void> {
    // A command may have ended unnoticed. Its daemons have its mark, and have to be left alone.
    const targets = await stillRunning(commands);
    for (const { followed } of targets) followed.abandon();
    const [first] = targets;
    if (first === undefined) return;
    const { node, container } = first;
    const marks = targets.map(({ mark }) => mark);
    const roots = await killInContainer(this.containers, node, container, { marks, roots: [] });
    const lost = targets.filter((target) => !roots.some(({ mark }) => mark === target.mark));
    if (lost.length === 0) return;

    const others = [...this.running].filter(
      (each) => each.container === container && !targets.includes(each),
    );
    const commandsThere = [...targets, ...(await stillRunning(others))];
    const matches = matchUnmarked(
      commandsThere.sort((a, b) => a.launchedMs - b.launchedMs),
      roots,
    );
    // The engine is asked again, because a command that has just ended by itself would match a stranger's process.
    const left = (await stillRunning(lost))
      .flatMap((target) => matches.get(target) ?? [])
      .filter(({ wasKilled }) => !wasKilled);
    if (left.length > 0) await killInContainer(this.containers, node, container, { marks, roots: left });
    await confirmEnded(lost.filter((target) => !matches.has(target)));
  }
}

/** For commands whose processes were not found. The engine may take a moment to notice that one has ended. */
async function confirmEnded(commands: readonly Command[]): Promise<void> {
  for (const giveUpMs = performance.now() + CONFIRM_TIMEOUT_MS; ; await sleep(CONFIRM_INTERVAL_MS)) {
    const [left] = await stillRunning(commands);
    if (left === undefined) return;
    if (performance.now() > giveUpMs)
      throw new EnvironmentError(`a command on ${left.node} could not be ended: its process was not found`);
  }
}

async function stillRunning(commands: readonly Command[]): Promise<Command[]> {
  const answers = await Promise.all(commands.map(({ followed }) => followed.isRunning()));
  return commands.filter((_command, index) => answers[index]);
}

/**
 * Finds the processes of running commands that have lost their marks, as `env -i sleep 60` and `redis-server` do. Each is
 * the oldest unmarked process that started after the command's launch, and is not that of an earlier command. Both lists
 * are in the order of their starts.
 */
export function matchUnmarked<T extends Pick<Command, 'mark' | 'launchedMs'>>(
  commands: readonly T[],
  roots: readonly TimedRoot[],
): Map<T, TimedRoot> {
  const unmarked = new Set(roots.filter(({ mark }) => mark === undefined));
  const matches = new Map<T, TimedRoot>();
  for (const command of commands) {
    if (roots.some(({ mark }) => mark === command.mark)) continue;
    const match = [...unmarked].find(({ startMs }) => startMs >= command.launchedMs - START_TIME_ERROR_MS);
    if (match === undefined) continue;
    unmarked.delete(match);
    matches.set(command, match);
  }
  return matches;
}
