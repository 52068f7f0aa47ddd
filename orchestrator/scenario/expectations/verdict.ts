import type { Route } from '../../../node/management/sample';

/** The outcome of one look at the catenet. */
export interface Verdict {
  readonly passed: boolean;
  /** What was seen, in words. */
  readonly seen: string;
  /** The same as data, for the JSON report. */
  readonly observed: Readonly<Record<string, unknown>>;
  /** Why a pass is worth less than it seems. */
  readonly warning?: string;
  /** The gateways at which a table has to change before the verdict can, where only some matter. */
  readonly witnesses?: readonly string[];
  /** Of a failure by a time that was too long: by how much. */
  readonly excessMs?: number;
}

/** A step's verdict, as it is reported. */
export interface Judgement extends Pick<Verdict, 'passed' | 'seen' | 'observed' | 'warning'> {
  /** What had to be so, in words. */
  readonly expected: string;
}

export function toJudgement({ passed, seen, observed, warning }: Verdict, expected: string): Judgement {
  return { passed, seen, observed, expected, ...(passed && warning !== undefined && { warning }) };
}

export const emptyCheck = (nothing: string): string => `this check is empty: it passed on ${nothing}`;

export const notRunning = (node: string): Verdict => ({
  passed: false,
  seen: `${node} is not running`,
  observed: { running: false },
});

export function describeRoute(route: Route | undefined): string {
  if (route === undefined) return 'no route';
  return `distance ${route.distance}${route.via.length > 0 ? ` via ${route.via.join(' or ')}` : ''}`;
}

export const lossPercent = (sent: number, received: number): number =>
  sent === 0 ? 0 : (100 * Math.max(0, sent - received)) / sent;

export const formatPercent = (percent: number): string => `${Number(percent.toFixed(2))}%`;

export const describePath = (gateways: readonly string[]): string =>
  `by ${gateways.join(', ') || 'no gateway'}`;

const MAX_SHOWN = 3;

/** The first of many faults, and how many more there are. Empty if there is none. */
export const firstFew = (faults: readonly string[]): string =>
  faults.slice(0, MAX_SHOWN).join('; ') +
  (faults.length > MAX_SHOWN ? `; and ${faults.length - MAX_SHOWN} more` : '');
