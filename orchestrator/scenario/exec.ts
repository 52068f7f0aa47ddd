// The `exec` step: a real command on a node, and what it has to come to.
import type { Lab } from '../backends/lab';
import { InputError } from '../errors';
import { formatDuration } from '../input/quantity';
import { quote } from '../input/words';
import { meets } from './bound';
import type { Judgement } from './expect/expect';
import { notRunning, type Verdict } from './expect/verdict';
import type { ActionOf } from './schema';
import type { Session } from './session';

/** What a command writes beyond this is not looked at. */
export const MAX_OUTPUT_BYTES = 1 << 20;
const REPORTED_CHARACTERS = 4096;
const SHOWN_CHARACTERS = 80;

export const NO_PROCESSES = 'the simulator has no kernel and no processes';

export interface Outcome {
  /** Null if it had not ended in time. */
  readonly exit: number | null;
  /** Standard output and standard error, together. */
  readonly output: string;
}

/** A lab that can run commands. */
export interface Executor {
  exec(node: string, command: readonly string[], timeoutMs: number, onStarted: () => void): Promise<Outcome>;
}

const isExecutor = (lab: Lab): lab is Lab & Executor => 'exec' in lab;

/** A command that has been started. */
export class Job {
  /** Settles when its process exists, or never will. */
  readonly started: Promise<void>;
  private ended: { outcome: Outcome } | { error: unknown } | undefined;

  constructor(
    private readonly step: ActionOf<'exec'>,
    lab: Lab,
  ) {
    if (!isExecutor(lab)) throw new InputError(`"exec" needs docker: ${NO_PROCESSES}`);
    this.started = new Promise((resolve) => {
      void lab
        .exec(step.node, step.command, step.timeout, resolve)
        .then(
          (outcome) => (this.ended = { outcome }),
          (error: unknown) => (this.ended = { error }),
        )
        .finally(resolve);
    });
  }

  /** Waits until it has ended, or `endMs`. Faults heal and flap meanwhile. */
  async judge(session: Session, endMs = Infinity): Promise<Judgement> {
    // Before any fault that is due can pause its container.
    await this.started;
    const verdict = await session.watch(endMs, (last) => {
      const { ended } = this;
      if (ended && 'error' in ended) throw ended.error;
      const running = { passed: false, seen: 'it is still running', observed: { exit: null } };
      return Promise.resolve(ended ? judgeOutcome(this.step, ended.outcome) : last ? running : undefined);
    });
    return { ...verdict, expected: describeWanted(this.step) };
  }
}

/** With `withinMs`, the command is run again until it passes. One that is under way then is finished. */
export async function exec(
  step: ActionOf<'exec'>,
  { name, withinMs = 0 }: { readonly name?: string; readonly withinMs?: number },
  session: Session,
): Promise<Judgement | void> {
  const { lab, faults } = session;
  const off = { ...notRunning(step.node), expected: describeWanted(step) };
  if (step.background) {
    if (!faults.isRunning(step.node)) return off;
    const job = new Job(step, lab);
    await job.started;
    return void (name !== undefined && session.jobs.set(name, job));
  }
  const endMs = lab.now() + withinMs;
  return session.watch(endMs, async () => {
    const judgement = session.faults.isRunning(step.node) ? await new Job(step, lab).judge(session) : off;
    return judgement.passed || lab.now() >= endMs ? judgement : undefined;
  });
}

function describeWanted({ exit, output }: ActionOf<'exec'>): string {
  return [`exit ${exit.text}`, ...output.map((text) => `${quote(text)} in its output`)].join(', ');
}

function judgeOutcome(step: ActionOf<'exec'>, { exit, output }: Outcome): Verdict {
  const missing = step.output.find((text) => !output.includes(text));
  const last = output.trimEnd().split('\n').at(-1)?.slice(-SHOWN_CHARACTERS) ?? '';
  const seen = [
    exit === null ? `not ended after ${formatDuration(step.timeout)}` : `exit ${exit}`,
    ...(missing === undefined ? [] : [`no ${quote(missing)}`]),
    last === '' ? 'no output' : `last line ${quote(last)}`,
  ];
  return {
    passed: exit !== null && meets(exit, step.exit) && missing === undefined,
    seen: seen.join(', '),
    observed: { exit, output: output.slice(-REPORTED_CHARACTERS) },
  };
}
