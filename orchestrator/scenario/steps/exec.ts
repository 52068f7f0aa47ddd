import type * as z from 'zod';
import { quote } from '../../base/wording';
import { duration, formatDuration } from '../../input/quantity';
import { boolean, either, fields, listOf, name } from '../../input/schema';
import { commandWords, word } from '../../topology/common/fields';
import { countBound } from '../../matchers/bound';
import type { Delay } from '../common/delays';
import { BACKGROUND_EXEC_STEP } from '../common/earlier-steps';
import { refuseKey } from '../common/fields';
import { describeExpectedResult, Job, type JobSpec } from '../common/job';
import type { StepKind } from '../common/kinds';
import type { Session } from '../common/session';
import { notRunning, toStepVerdict, type Verdict } from '../common/verdict';

const DEFAULT_TIMEOUT_MS = 60_000;
/** The start of the first attempt always counts as a delay. The start of a later attempt counts if it takes this long. */
const SLOW_START_MS = 1000;

const schema = fields({
  node: name.describe("The node. On a host that has a program, the command runs in the program's container."),
  command: commandWords.describe('A list of words, or one line for sh -c.'),
  exit: countBound.default(countBound.parse('0')).describe('A bound on the exit code. The default is 0.'),
  output: either<string[]>('text, or a list of texts', {
    text: word.transform((each) => [each]),
    list: listOf(word),
  })
    .default([])
    .describe('Text, or a list of texts, that the output has to contain.'),
  timeout: duration(1)
    .default(DEFAULT_TIMEOUT_MS)
    .describe('The step fails if the command has not ended after this long. The default is 60s.'),
  background: boolean
    .default(false)
    .describe('Later steps run without waiting for the command. The expectation "finished" judges it.'),
});

export const exec: StepKind<z.output<typeof schema>> = {
  help: 'Runs a command on a node. It needs a backend that runs real programs, such as docker.',
  schema,
  changes: 'nodes',
  timingKeys: ['within'],
  requires: () => ['realPrograms'],
  roles: ({ background }) => (background ? [BACKGROUND_EXEC_STEP] : []),
  isAssertion: ({ background }) => !background,
  check({ node, background }, { references, location, stepLocation }) {
    if (background)
      refuseKey(stepLocation, 'within', 'goes with the "finished" that waits for a background command');
    references.node(node, location.at('node'));
  },
  describe({ node, command }) {
    const words = command[0] === 'sh' && command[1] === '-c' ? command.slice(2) : command;
    return `on ${node} ${quote(words.join(' ').replace(/\s+/g, ' ').trim())}`;
  },
  async run(args, session, { name: stepName, line, text, withinMs }) {
    const expected = describeExpectedResult(args, withinMs);
    if (!args.background) return toStepVerdict(await runInForeground(args, session, withinMs), expected);
    const refusal = session.whyCannotExec(args.node);
    if (refusal) return toStepVerdict(refusal, expected);
    return session.addBackgroundJob({ job: await Job.start(args, session), line, text }, stepName);
  },
};

async function runInForeground(
  spec: JobSpec,
  session: Session,
  withinMs: number | undefined,
): Promise<Verdict> {
  // No command can end in zero time. So `within: 0s` means one attempt, just as it means one check for an expectation.
  const attempts = new Attempts(spec, session, withinMs ? session.originMs + withinMs : undefined);
  try {
    const verdict = await attempts.judge(0);
    if (!verdict.passed) {
      await session.throwIfDelaysCausedFailure(
        async (slackMs) => (await attempts.judge(slackMs)).passed,
        attempts.orchestratorDelays(),
      );
      if (!withinMs) session.delays.throwIfOverranSince(session.lastVerdictMs);
    }
    return verdict;
  } finally {
    attempts.abandon();
  }
}

/** Runs a command again and again until it passes or the deadline comes. Without a deadline, it runs the command once. */
class Attempts {
  private job: Job | undefined;
  private count = 0;
  /** The verdict of the latest attempt that ended. It is more useful than that of an attempt which the deadline interrupted. */
  private lastFailure: Verdict | undefined;

  constructor(
    private readonly spec: JobSpec,
    private readonly session: Session,
    private readonly deadlineMs: number | undefined,
  ) {}

  /** If this is called again with more `slackMs`, it continues where it stopped. */
  async judge(slackMs: number): Promise<Verdict> {
    const { spec, session, deadlineMs } = this;
    const { lab } = session;
    const endMs = (deadlineMs ?? -Infinity) + slackMs;
    for (;;) {
      const beganMs = lab.now();
      const refusal = session.whyCannotExec(spec.node);
      if (this.job === undefined && refusal === undefined) {
        this.job = await Job.start(spec, session);
        this.count++;
      }
      const verdict =
        (await this.job?.judge(deadlineMs ?? Infinity, slackMs)) ?? refusal ?? notRunning(spec.node);
      if (verdict.passed) return verdict;
      if (lab.now() >= endMs) return verdict.observed.exit === null ? (this.lastFailure ?? verdict) : verdict;
      this.lastFailure = verdict;
      await session.faultController.waitUntil(Math.min(beganMs + session.samplingMs, endMs));
      if (lab.now() >= endMs) return verdict;
      this.abandon();
    }
  }

  /** The orchestrator's stalls, which may have made it notice the command's end late, and the time taken to start it. */
  orchestratorDelays(): Delay[] {
    const { job, session } = this;
    const stalls = session.recentOrchestratorDelays();
    if (job === undefined || this.deadlineMs === undefined || !session.isRealTime) return stalls;
    // The first attempt may also have had to wait for the backend to confirm a fault.
    const ms = job.startUpMs + (this.count === 1 ? job.launchedMs - session.originMs : 0);
    const text = `the backend took ${formatDuration(Math.round(ms))} to start the command`;
    const isDelay = this.count === 1 || ms >= SLOW_START_MS;
    return isDelay ? [...stalls, { kind: 'orchestrator', ms, endMs: session.lab.now(), text }] : stalls;
  }

  abandon(): void {
    this.job?.abandon();
    this.job = undefined;
  }
}
