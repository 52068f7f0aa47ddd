import { name } from '../../input/schema';
import { lookUp } from '../../topology/common/topology';
import { BACKGROUND_EXEC_STEP } from '../common/earlier-steps';
import { describeExpectedResult } from '../common/job';
import type { OneTimeKind } from '../common/kinds';
import { toStepVerdict } from '../common/verdict';

export const finished: OneTimeKind<{ job: string }> = {
  help: 'The background "exec" with this name ends with the exit code and the output that it expects.',
  schema: name.transform((job) => ({ job })),
  check: ({ job }, { earlierSteps, location }) =>
    earlierSteps.checkReference(job, BACKGROUND_EXEC_STEP, location),
  describe: ({ job }) => job,
  async judgeOnce(args, session, withinMs) {
    const job = lookUp(session.namedJobs, args.job);
    const deadlineMs = session.originMs + (withinMs ?? Infinity);
    const verdict = await job.judge(deadlineMs, 0);
    // The orchestrator measures when a command ends, so its own stalls count as delays too.
    if (!verdict.passed)
      await session.throwIfDelaysCausedFailure(
        async (slackMs) => (await job.judge(deadlineMs, slackMs)).passed,
        session.recentOrchestratorDelays(),
      );
    return toStepVerdict(verdict, describeExpectedResult(job.spec, withinMs));
  },
};
