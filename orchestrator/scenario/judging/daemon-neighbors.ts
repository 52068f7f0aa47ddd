// A condition on the neighbors that a real router's daemon lists. The daemon is asked by a command, again and again.
import { EnvironmentError } from '../../base/errors';
import { quote } from '../../base/wording';
import type { Execution } from '../../lab/execution';
import { canExec } from '../../lab/lab';
import type { RealRouter } from '../../topology/common/topology';
import { neighborQuery, type DaemonNeighbor } from '../../topology/routers';
import { sampledCondition, type Condition, type Observation } from '../common/condition';
import { LATENCY_MS } from '../common/delays';
import type { Session } from '../common/session';
import type { Verdict } from '../common/verdict';

/** In real time, whatever the lab's speed. No busy machine should make a healthy daemon take this long. */
const ANSWER_LIMIT_MS = 10_000;
const POLL_MS = 5;
/** The exit code of a shell for a command that it cannot find. */
const NOT_FOUND_EXIT = 127;

/** It is false while the daemon does not answer, because silence is no evidence of any state. */
export function daemonCondition(
  session: Session,
  router: RealRouter,
  judge: (neighbors: readonly DaemonNeighbor[]) => Promise<Verdict>,
): Condition {
  const { lab } = session;
  const { name } = router;
  const query = neighborQuery(router);
  if (query === undefined || !canExec(lab)) throw new Error(`the daemon of ${quote(name)} cannot be asked`);
  const noAnswer = (why: string): Verdict => ({
    passed: false,
    seen: `the daemon of ${name} does not answer: ${why}`,
    observed: { answered: false },
  });
  const whyNotRunning = async (): Promise<Verdict | undefined> => {
    const end = (await lab.programControl?.status(name))?.end;
    return end && noAnswer(`it has exited with code ${end.exit}`);
  };
  const ask = async (): Promise<Verdict> => {
    const execution = lab.exec(name, query.command);
    // The outcome is not awaited if the command hangs.
    execution.outcome.catch(() => {});
    if (!(await endsInTime(execution, session))) {
      await execution.end();
      return noAnswer('the question got no reply');
    }
    const { exit, notStarted } = await execution.outcome;
    const output = notStarted ?? execution.output().trim().split('\n').at(-1) ?? '';
    if (exit === 0 && !execution.isCut('stdout')) return judge(query.parse(execution.output('stdout')));
    if (exit === 0) throw new EnvironmentError(`the daemon of ${name} lists more than catenet can read`);
    if (notStarted === undefined && exit !== NOT_FOUND_EXIT) return noAnswer(quote(output));
    throw new EnvironmentError(`cannot ask the daemon of ${name} for its neighbors: ${quote(output)}`);
  };
  return sampledCondition(session, async (): Promise<Observation> => {
    const beganMs = lab.now();
    const fault = session.whyCannotExec(name);
    // No `kill`, `stop` or `pause` begins during a step.
    if (fault)
      return { verdict: fault, beganMs, sinceMs: session.originMs, untilMs: beganMs, hasChangeTime: false };
    const verdict =
      (await whyNotRunning()) ??
      (await ask().catch(async (error: unknown) => {
        // A command cannot run in a program that has just ended.
        const ended = error instanceof EnvironmentError && (await whyNotRunning());
        if (ended) return ended;
        throw error;
      }));
    const endedMs = lab.now();
    if (verdict.observed.answered === false)
      return { verdict, beganMs, sinceMs: beganMs - LATENCY_MS, untilMs: endedMs, hasChangeTime: false };
    // The answer is about some moment of the command's run. So it meets no deadline that came before the command's end.
    return { verdict, beganMs, sinceMs: endedMs - LATENCY_MS, untilMs: beganMs, hasChangeTime: false };
  });
}

/** Timed faults heal and flap during the wait. */
async function endsInTime(execution: Execution, { lab, faultController }: Session): Promise<boolean> {
  await execution.started;
  let hasEnded = false;
  void execution.ended.then(() => (hasEnded = true));
  const limitMs = performance.now() + ANSWER_LIMIT_MS;
  while (!hasEnded && performance.now() < limitMs) await faultController.waitUntil(lab.now() + POLL_MS);
  return hasEnded;
}
