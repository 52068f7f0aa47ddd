// Runs a command for a program that wants its result, and no verdict.
import { setTimeout as sleep } from 'node:timers/promises';
import { formatDuration } from '../../input/quantity';
import type { Execution } from '../../lab/execution';
import type { Lab } from '../../lab/lab';
import type { ProgramLines } from '../../lab/last-lines';
import { realMs } from '../../lab/speed';

export interface CommandRequest {
  readonly node: string;
  readonly command: readonly string[];
  /** In milliseconds. */
  readonly timeout: number;
}

export interface CommandOutput {
  readonly stdout: string;
  readonly stderr: string;
  readonly cut?: readonly ('stdout' | 'stderr')[];
}

export interface FailedCommand extends CommandOutput {
  /** Why the command has no exit code. */
  readonly problem: string;
  readonly programs?: readonly ProgramLines[];
}

export type CommandResult = (CommandOutput & { readonly exit: number }) | FailedCommand;

/** Waits for a command that has started, and kills it at its timeout. */
export async function awaitCommand(
  execution: Execution,
  timeoutMs: number,
  lab: Pick<Lab, 'speed'>,
  signal: AbortSignal,
): Promise<CommandResult> {
  const timer = new AbortController();
  const timedOut = sleep(realMs(lab, timeoutMs), true, {
    signal: AbortSignal.any([signal, timer.signal]),
  }).catch(() => false);
  const isLate = await Promise.race([execution.ended.then(() => false), timedOut]);
  timer.abort();
  signal.throwIfAborted();
  if (isLate) await execution.end();
  const { exit, notStarted } = await execution.outcome;
  signal.throwIfAborted();
  const cut = (['stdout', 'stderr'] as const).filter((stream) => execution.isCut(stream));
  const output = {
    stdout: execution.output('stdout'),
    stderr: execution.output('stderr'),
    ...(cut.length > 0 && { cut }),
  };
  if (notStarted !== undefined)
    return { problem: `it could not start: ${notStarted.replace(/\s+/g, ' ')}`, ...output };
  if (exit === null)
    return { problem: `it had not ended after ${formatDuration(timeoutMs)}, and was killed`, ...output };
  return { exit, ...output };
}
