import { NODES_SYNTAX } from '../../faults/common/syntax';
import type { ProgramControl, ProgramStatus } from '../../lab/program-control';
import { InputError } from '../../base/errors';
import { nodeOfTarget } from '../../topology/common/program-target';
import type { Condition, Observation } from '../common/condition';
import { LATENCY_MS } from '../common/delays';
import type { ConditionKind } from '../common/kinds';
import type { Session } from '../common/session';
import { listProblems } from '../common/verdict';

export const running: ConditionKind<{ nodes: string[] }> = {
  help: 'The program of a host or a real router, or of each one in a list, runs: it has not ended, and is not paused.',
  schema: NODES_SYNTAX.schema.transform(({ nodes }) => ({ nodes: nodes.map(nodeOfTarget) })),
  requires: () => ['realPrograms'],
  check: ({ nodes }, { references, location }) =>
    nodes.forEach((node, index) => references.nodeWithProgram(node, location.at(index))),
  describe: ({ nodes }) => nodes.join(', '),
  expected: ({ nodes }) => (nodes.length === 1 ? 'its program runs' : 'their programs run'),
  condition({ nodes }, session) {
    const { programControl } = session.lab;
    if (programControl === undefined)
      throw new InputError('"running" needs docker, or another backend that can run real programs');
    return programsRun(
      [...new Set(nodes)].map((node) => new ProgramWatch(node, programControl, session)),
      session,
    );
  },
};

function programsRun(watches: readonly ProgramWatch[], session: Session): Condition {
  const { lab, faultController } = session;
  return {
    // The lab records each start and end. Only a pause that no fault has caused can hide between two checks.
    seesEveryChange: false,
    async observe(_endMs, isAwaited): Promise<Observation> {
      const beganMs = lab.now();
      const findings = await Promise.all(watches.map((watch) => watch.check(isAwaited)));
      const failures = findings.filter(({ problem }) => problem !== undefined);
      const passed = failures.length === 0;
      const sinceMs = passed
        ? Math.max(...findings.map((each) => each.sinceMs))
        : Math.min(...failures.map((each) => each.sinceMs));
      const programs = Object.fromEntries(findings.map(({ node, state, exit }) => [node, { state, exit }]));
      const seen = listProblems(failures.flatMap(({ problem }) => problem ?? [])) || 'running';
      return {
        verdict: { passed, seen, observed: { running: passed, programs } },
        beganMs,
        sinceMs,
        // The lab learns of an end a moment after it, so a pass says nothing about that last moment.
        untilMs: passed ? beganMs - LATENCY_MS : beganMs,
        hasChangeTime: true,
      };
    },
    waitForNext: ({ beganMs, verdict }, endMs) =>
      faultController.waitUntil(
        Math.min(beganMs + session.samplingMs, endMs + (verdict.passed ? LATENCY_MS : 0)),
      ),
  };
}

interface Finding {
  readonly node: string;
  readonly state: ProgramStatus['state'];
  /** The exit code of a program that has ended. */
  readonly exit: number | null;
  /** Why the program does not count as running. */
  readonly problem: string | undefined;
  /** Since when the program has been running, or has had that problem. */
  readonly sinceMs: number;
}

/** Checks one program again and again during a step. */
class ProgramWatch {
  /** Only while the program is found running: when it started, and the latest time at which it is known to have run. */
  private run: { readonly startedMs: number; readonly untilMs: number } | undefined;
  private lastFailureMs = -Infinity;

  constructor(
    private readonly node: string,
    private readonly programs: ProgramControl,
    private readonly session: Session,
  ) {}

  async check(isAwaited: boolean): Promise<Finding> {
    const { node, run, session } = this;
    const beganMs = session.lab.now();
    const { state, startedMs, end } = await this.programs.status(node);
    const finding = { node, state, exit: end?.exit ?? null };
    const failure = (problem: string, sinceMs: number): Finding => {
      [this.run, this.lastFailureMs] = [undefined, beganMs];
      return { ...finding, problem, sinceMs };
    };
    const fault = session.whyCannotExec(node);
    // No `kill`, `stop` or `pause` begins during a step.
    if (fault) return failure(fault.seen, session.originMs);
    const program = `the program of ${node}`;
    if (end) return failure(`${program} has exited with code ${end.exit}`, end.atMs);
    if (startedMs === undefined) return failure(`${program} has not been started`, session.originMs);
    if (state === 'paused') return failure(`${program} is paused`, run?.untilMs ?? session.originMs);
    // Someone else, such as a user with Docker's own commands, has started it again.
    if (run && startedMs > run.startedMs + LATENCY_MS && !isAwaited)
      return failure(`${program} has ended and was started again`, run.untilMs);
    const resumedMs = session.faultController.programResumedMs.get(node) ?? -Infinity;
    const sinceMs = Math.max(startedMs, resumedMs, this.lastFailureMs);
    this.run = { startedMs, untilMs: beganMs - LATENCY_MS };
    return { ...finding, problem: undefined, sinceMs };
  }
}
