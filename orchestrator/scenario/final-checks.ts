// What is checked at the end of a scenario, after its steps: the background commands, and the hosts' programs.
import { roundMs } from '../input/quantity';
import { describeFailedProgram } from '../lab/last-lines';
import { SlowMachine } from './common/delays';
import { describeExpectedResult } from './common/job';
import { throwIfTcpMayHaveBeenLate } from './common/kernel-timers';
import type { Session } from './common/session';
import { toStepVerdict, type StepResult } from './common/verdict';
import { withLastLines } from './with-last-lines';

/** Returns a warning for each program that has failed since the last call. */
export async function programWarnings({ lab }: Session): Promise<string[]> {
  const failed = (await lab.takeFailedPrograms?.()) ?? [];
  return failed.map(({ host, exit, lastLines }) => describeFailedProgram(host, exit, lastLines));
}

/** Judges the background commands that have ended by themselves, and that no `finished` step has judged. */
export async function judgeBackground(session: Session): Promise<StepResult[]> {
  const results: StepResult[] = [];
  for (const { job, line, text } of session.backgroundJobs) {
    const verdict = job.isJudged ? undefined : await job.judgeIfEndedByItself();
    if (verdict === undefined) continue;
    if (verdict.doubt !== undefined) throw new SlowMachine(verdict.doubt);
    const result = {
      line,
      text: `${text} in the background`,
      startMs: roundMs(session.lab.now()),
      tookMs: 0,
      ...toStepVerdict(verdict, describeExpectedResult(job.spec)),
    };
    throwIfTcpMayHaveBeenLate(session, result, 'command');
    results.push(result.passed ? result : await withLastLines(result, job.spec, session));
  }
  return results;
}
