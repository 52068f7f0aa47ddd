// A program that did not get ready. The program is under test, so this is a verdict, and no failure of the machine.
import { InputError, TestFailure } from '../base/errors';
import { printable } from '../base/wording';
import { describeLastLines, type ProgramLines } from './last-lines';

export interface NotReady {
  readonly host: string;
  readonly expected: string;
  readonly seen: string;
  /** What was seen, as data for the JSON report. */
  readonly observed: Readonly<Record<string, unknown>>;
  readonly programs: readonly ProgramLines[];
}

export const describeStartUp = (host: string): string => `start the program of ${host}`;

export const toFailedVerdict = ({
  expected,
  seen,
  observed,
}: NotReady): Omit<NotReady, 'host' | 'programs'> & { passed: false } => ({
  passed: false,
  expected,
  seen,
  observed,
});

/**
 * For a caller that has no report to put the verdict in. To a user of the API, it has the name and the properties of any
 * other failed expectation.
 */
export class NotReadyError extends TestFailure {
  override readonly name = 'ExpectationError';
  readonly expected: string;
  readonly seen: string;
  readonly observed: NotReady['observed'];

  constructor({ host, expected, seen, observed, programs }: NotReady) {
    const details = [`expected: ${expected}`, `seen:     ${seen}`, ...describeLastLines(programs)];
    super([`the program of ${host} did not get ready`, ...details.map(printable)].join('\n  '));
    [this.expected, this.seen, this.observed] = [expected, seen, observed];
  }
}

/** A routing daemon that refuses the user's own configuration is the exception: that is bad input. */
export function refusedConfigError(router: string, programs: readonly ProgramLines[]): InputError {
  const lines = describeLastLines(programs.filter(({ host }) => host === router));
  return new InputError([`the daemon of ${router} refuses its configuration`, ...lines].join('\n  '));
}
