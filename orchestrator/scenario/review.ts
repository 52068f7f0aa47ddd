// What a scenario has to answer for besides its steps' verdicts: its background commands, and its programs.
import { roundMs } from '../input/quantity';
import { describeAction } from './describe';
import { describeWanted } from './exec';
import { toJudgement } from './expectations/verdict';
import type { StepResult } from './runner';
import type { Session } from './session';

export const describeWarning = ({ text, warning }: StepResult): string => `${text}: ${warning}`;

/** Of the programs that have failed since this was last asked. */
export async function programWarnings({ lab }: Session): Promise<string[]> {
  return ((await lab.takeFailedPrograms?.()) ?? []).map(({ host, exit, lastLines }) => {
    const lines =
      lastLines === '' ? ', and wrote nothing' : `; its last lines:\n${lastLines.replace(/^/gm, '  ')}`;
    return `the program of ${host} ended unasked with exit code ${exit}${lines}`;
  });
}

/** The commands in the background that have ended by themselves, and that no step has waited for. */
export async function judgeBackground(session: Session): Promise<StepResult[]> {
  const results: StepResult[] = [];
  for (const [job, { line }] of session.jobs) {
    const verdict = job.isJudged ? undefined : await job.judgeIfEndedByItself();
    if (verdict === undefined) continue;
    const text = `${describeAction(job.step)} in the background`;
    const judgement = toJudgement(verdict, describeWanted(job.step));
    results.push({ line, text, startMs: roundMs(session.lab.now()), tookMs: 0, ...judgement });
  }
  return results;
}
