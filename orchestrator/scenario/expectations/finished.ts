import { name } from '../../input/schema';
import { SlowMachine } from '../common/delays';
import { BACKGROUND_EXEC_STEP } from '../common/earlier-steps';
import { describeExpectedResult } from '../common/job';
import { throwIfInTimeAtRealSpeed, throwIfTcpMayHaveBeenLate } from '../common/kernel-timers';
import type { OneTimeKind } from '../common/kinds';
import { toStepVerdict } from '../common/verdict';

export const finished: OneTimeKind<{ job: string }> = {
  help: 'The background "exec" with this name ends with the exit code and the output that it expects.',
  schema: name.transform((job) => ({ job })),
  check({ job }, { earlierSteps, location }) {
    earlierSteps.checkReference(job, BACKGROUND_EXEC_STEP, location);
    earlierSteps.captures.onFinished(job);
  },
  describe: ({ job }) => job,
  async judgeOnce(args, session, withinMs) {
    const job = session.namedJobs.get(args.job);
    // Only a program can go on after a step that has failed.
    if (job === undefined)
      return { passed: false, expected: 'it ends', seen: 'it was not started', observed: { started: false } };
    const deadlineMs = session.originMs + (withinMs ?? Infinity);
    const verdict = await job.judge(deadlineMs, 0);
    if (!verdict.passed) {
      const passesWith = async (slackMs: number): Promise<boolean> =>
        (await job.judge(deadlineMs, slackMs)).passed;
      const { elapsedMs } = job;
      // The orchestrator measures when a command ends, so its own stalls count as delays too.
      await session.throwIfDelaysCausedFailure(passesWith, session.recentOrchestratorDelays());
      await throwIfInTimeAtRealSpeed(session.lab, elapsedMs, passesWith);
    }
    // After a missed deadline alone, a program may wait for the command again.
    if (session.lab.now() >= job.timeoutAtMs) await job.end();
    if (verdict.doubt !== undefined) throw new SlowMachine(verdict.doubt);
    if (verdict.passed) job.capture();
    const result = toStepVerdict(verdict, describeExpectedResult(job.spec, withinMs));
    throwIfTcpMayHaveBeenLate(session, result, 'command');
    return result;
  },
};
