// What is checked at the end of a scenario, after its steps: the background commands, and the hosts' programs.
import { roundMs } from '../input/quantity';
import { describeExpectedResult } from './common/job';
import type { Session } from './common/session';
import { toStepVerdict, type StepResult } from './common/verdict';

/** Returns a warning for each program that has failed since the last call. */
export async function programWarnings({ lab }: Session): Promise<string[]> {
  return ((await lab.takeFailedPrograms?.()) ?? []).map(({ host, exit, lastLines }) => {
    const lines =
      lastLines === '' ? ', and wrote nothing' : `; its last lines:\n${lastLines.replace(/^/gm, '  ')}`;
    return `the program of ${host} exited unexpectedly with code ${exit}${lines}`;
  });
}

/** Judges the background commands that have ended by themselves, and that no `finished` step has judged. */
export async function judgeBackground(session: Session): Promise<StepResult[]> {
  const results: StepResult[] = [];
  for (const { job, line, text } of session.backgroundJobs) {
    const verdict = job.isJudged ? undefined : await job.judgeIfEndedByItself();
    if (verdict === undefined) continue;
    results.push({
      line,
      text: `${text} in the background`,
      startMs: roundMs(session.lab.now()),
      tookMs: 0,
      ...toStepVerdict(verdict, describeExpectedResult(job.spec)),
    });
  }
  return results;
}
