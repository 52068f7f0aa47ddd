import type * as z from 'zod';
import { quoteCommand } from '../../base/shell';
import { duration, formatDuration } from '../../input/quantity';
import { BadText, boolean, fields, name } from '../../input/schema';
import { capabilityToExec, DEFAULT_EXEC_TIMEOUT_MS } from '../../lab/execution';
import { durationBound, isUniform, meets } from '../../matchers/bound';
import { resultKeys, STREAMS } from '../../matchers/result';
import { commandWords } from '../../topology/common/fields';
import { boundWithCaptures } from '../captures/is-bound';
import { captureName } from '../captures/references';
import { BACKGROUND_EXEC_STEP } from '../common/earlier-steps';
import { checkTimingKeys, refuseKey } from '../common/fields';
import { describeExpectedResult, Job, type JobSpec } from '../common/job';
import { HANGS_DOUBT, throwIfTcpMayHaveBeenLate } from '../common/kernel-timers';
import type { CheckContext, StepKind, StepOptions } from '../common/kinds';
import type { Session } from '../common/session';
import { emptyCheckWarning, toStepVerdict, type StepVerdict } from '../common/verdict';
import { runUntilPass, runUntilSteady, runWhilePassing } from '../judging/command-runs';
import { defaultWithinMs } from '../judging/default-times';

const TIMING_KEYS = ['within', 'holds', 'stays'] as const;

const schema = fields(
  {
    node: name.describe(
      "The node. On a host or a real router that has a program, the command runs in the program's container.",
    ),
    command: commandWords.describe('A list of words, or one line for sh -c.'),
    ...resultKeys(boundWithCaptures),
    capture: captureName.optional().describe('Keeps the trimmed standard output as $NAME for later steps.'),
    took: durationBound.optional().describe("A bound on the time from the command's start to its end."),
    timeout: duration(1)
      .default(DEFAULT_EXEC_TIMEOUT_MS)
      .describe(
        'The command is killed, and the step fails, if it has not ended after this long. The default is 60s.',
      ),
    hangs: boolean.default(false).describe('The command must not end before its timeout.'),
    background: boolean
      .default(false)
      .describe('Later steps run without waiting for the command. The expectation "finished" judges it.'),
  },
  Object.fromEntries(TIMING_KEYS.map((key) => [key, 'belongs beside "exec", not inside it'])),
);
type Exec = z.output<typeof schema>;

export const exec: StepKind<Exec> = {
  help: 'Runs a command on a node. It needs a backend that runs real programs: docker or netns.',
  schema,
  changes: 'nodes',
  timingKeys: TIMING_KEYS,
  requires: ({ node }, topology) => [capabilityToExec(topology, node)],
  doubtAtSpeed: ({ hangs }) => (hangs ? HANGS_DOUBT : undefined),
  roles: ({ background }) => (background ? [BACKGROUND_EXEC_STEP] : []),
  isAssertion: ({ background }) => !background,
  check(args, context) {
    context.references.node(args.node, context.location.at('node'));
    checkTiming(args, context);
    checkCaptures(args, context);
  },
  describe: describeCommand,
  async run(args, session, step) {
    let spec: JobSpec;
    try {
      spec = withCaptures(args, session);
    } catch (error) {
      if (!(error instanceof BadText)) throw error;
      const expected = describeExpectedResult(args);
      return { passed: false, expected, seen: error.message, observed: { exit: null, started: false } };
    } finally {
      if (args.capture !== undefined) session.captures.set(args.capture, undefined);
    }
    if (!args.background) return runInForeground(spec, session, step);
    const refusal = session.whyCannotExec(args.node);
    if (refusal) return toStepVerdict(refusal, describeExpectedResult(spec));
    const { line, text } = step;
    return session.addBackgroundJob({ job: await Job.start(spec, session), line, text }, step.name);
  },
};

export function describeCommand({ node, command }: Pick<Exec, 'node' | 'command'>): string {
  return `on ${node} ${quoteCommand(command)}`;
}

function checkTiming(
  { background, hangs, took, timeout }: Exec,
  { location, stepLocation }: CheckContext,
): void {
  if (background) {
    refuseKey(stepLocation, 'within', 'goes with the "finished" that waits for a background command');
    for (const key of ['holds', 'stays']) refuseKey(stepLocation, key, 'cannot go with "background"');
  } else checkTimingKeys(stepLocation);
  if (hangs) {
    for (const key of ['exit', 'took', 'capture'])
      refuseKey(location, key, 'cannot go with "hangs", because a command that hangs does not end');
    const withinMs = stepLocation.has('within') ? stepLocation.at('within').read(duration()) : undefined;
    if (withinMs && withinMs <= timeout)
      refuseKey(
        stepLocation,
        'within',
        `has to be longer than the timeout of ${formatDuration(timeout)}, for which the command has to hang`,
      );
  } else if (took && !meets(0, took) && isUniform(took, 0, timeout)) {
    refuseKey(location, 'took', `cannot be met within the timeout of ${formatDuration(timeout)}`);
  }
}

function checkCaptures(args: Exec, { earlierSteps, location, stepLocation }: CheckContext): void {
  earlierSteps.captures.checkUses(args, location);
  if (args.capture === undefined) return;
  const job = args.background && stepLocation.has('as') ? stepLocation.at('as').read(name) : undefined;
  if (args.background && job === undefined)
    refuseKey(
      location,
      'capture',
      'takes effect at "finished", so a background command needs a name: add "as"',
    );
  earlierSteps.captures.add(args.capture, location, job);
}

/** Throws BadText if a captured text does not fit its place. */
function withCaptures(args: Exec, { captures }: Session): JobSpec {
  const matchers = STREAMS.flatMap((stream) => args[stream]);
  const empty = captures.emptyNameIn(matchers);
  return {
    ...args,
    ...captures.insertInCommand(args.command),
    ...captures.insertInResult(args),
    warning: empty ? emptyCheckWarning(`an empty $${empty}`) : captures.misspellingIn(matchers),
  };
}

async function runInForeground(spec: JobSpec, session: Session, options: StepOptions): Promise<StepVerdict> {
  const { holdsMs, staysMs } = options;
  const withinMs = options.withinMs ?? (staysMs === undefined ? undefined : defaultWithinMs(session));
  // No command can end in zero time. So `within: 0s` means one attempt, just as it means one check for an expectation.
  const deadlineMs = withinMs ? session.originMs + withinMs : undefined;
  const { verdict, job } = await (holdsMs !== undefined
    ? runWhilePassing(spec, session, session.originMs + holdsMs)
    : staysMs !== undefined
      ? runUntilSteady(spec, session, deadlineMs, staysMs)
      : runUntilPass(spec, session, deadlineMs));
  if (verdict.passed) job?.capture();
  const expected = [
    describeExpectedResult(spec, withinMs),
    holdsMs === undefined ? '' : `, throughout ${formatDuration(holdsMs)}`,
    staysMs === undefined ? '' : ` and then for ${formatDuration(staysMs)}`,
  ];
  const result = toStepVerdict(verdict, expected.join(''));
  // A command that never ran has used no connection.
  if (job) throwIfTcpMayHaveBeenLate(session, result, 'command');
  return result;
}
