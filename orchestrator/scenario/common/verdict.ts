// The results of checks and steps, and the phrases that several checks use to describe them.
import type { LoggedEvent, Route, Samples } from '../../../node/management/sample';
import type { ProgramLines } from '../../lab/last-lines';

/** The result of checking the catenet once. */
export interface Verdict {
  readonly passed: boolean;
  /** What was seen, in words. */
  readonly seen: string;
  /** What was seen, as data for the JSON report. */
  readonly observed: Readonly<Record<string, unknown>>;
  /** Why a pass proves less than it seems to. */
  readonly warning?: string;
  /** If given, the verdict cannot change until the tables of one of these gateways change. */
  readonly decidingGateways?: readonly string[];
  /** Takes newer tables of only those gateways. True means that the whole check would still fail, and need not be made. */
  readonly stillFails?: (tables: Samples) => boolean;
  /** If the check failed because a measured time was too long: by how much it was too long. */
  readonly excessMs?: number;
}

/** The final verdict of a step, as reports show it. */
export interface StepVerdict extends Pick<Verdict, 'passed' | 'seen' | 'observed' | 'warning'> {
  /** What was expected, in words. */
  readonly expected: string;
}

/** A step that has been run. A step that checks nothing has no verdict, and counts as passed. */
export interface StepResult extends Partial<StepVerdict> {
  readonly line: number;
  readonly text: string;
  readonly passed: boolean;
  readonly startMs: number;
  readonly tookMs: number;
  /** If the step failed: the last events before the failure, in scenario time. */
  readonly events?: readonly LoggedEvent[];
  /** If the step failed: the last lines of the programs concerned. */
  readonly programs?: readonly ProgramLines[];
}

/** The `line` of the result that a scenario has instead of its steps if a program did not get ready. */
export const START_UP_LINE = 0;
export const isStartUp = ({ line }: StepResult): boolean => line === START_UP_LINE;

export const describeWarning = ({ text, warning }: StepResult): string => `${text}: ${warning}`;

export function toStepVerdict({ passed, seen, observed, warning }: Verdict, expected: string): StepVerdict {
  return { passed, seen, observed, expected, ...(passed && warning !== undefined && { warning }) };
}

/** `nothing` says what there was none of, as in "0 gateways". */
export const emptyCheckWarning = (nothing: string): string => `this check is empty: it passed on ${nothing}`;

export const notRunning = (node: string): Verdict => ({
  passed: false,
  seen: `${node} is not running`,
  observed: { running: false },
});

/** The failure of a step that cannot act, because its node is not running. */
export const nodeMustRun = (node: string): StepVerdict =>
  toStepVerdict(notRunning(node), `${node} is running`);

export function describeRoute(route: Route | undefined): string {
  if (route === undefined) return 'no route';
  return `distance ${route.distance}${route.via.length > 0 ? ` via ${route.via.join(' or ')}` : ''}`;
}

/** A verdict that shows the route that was found, or that there was none. */
export const routeVerdict = (passed: boolean, route: Route | undefined): Verdict => ({
  passed,
  seen: describeRoute(route),
  observed: { distance: null, via: [], ...route },
});

export const lossPercent = (sent: number, received: number): number =>
  sent === 0 ? 0 : (100 * Math.max(0, sent - received)) / sent;

export const formatPercent = (percent: number): string => `${Number(percent.toFixed(2))}%`;

export const MAX_LISTED_PROBLEMS = 3;

/** Lists the first few problems, and says how many more there are. Returns an empty string if there are none. */
export const listProblems = (problems: readonly string[], total = problems.length): string =>
  problems.slice(0, MAX_LISTED_PROBLEMS).join('; ') +
  (total > MAX_LISTED_PROBLEMS ? `; and ${total - MAX_LISTED_PROBLEMS} more` : '');
