export const EXIT = { passed: 0, failed: 1, badInput: 2, environment: 3 } as const;

/** The user's files or flags are wrong. The message names the place and the cause. */
export class InputError extends Error {}

/** Docker, Redis or this machine failed, so there is no verdict on the network. */
export class EnvironmentError extends Error {}

/** What is under test has failed, outside of any step that could report it. */
export class TestFailure extends Error {}

export class Interrupted extends Error {
  constructor(readonly signal: NodeJS.Signals) {
    super(`interrupted by ${signal}`);
  }
}

const SYSTEM_ERRORS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of its path is not a folder',
  EEXIST: 'part of its path is not a folder',
  EACCES: 'permission denied',
};

/** Describes an error of the file system for the user. */
export function describeFileError(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return SYSTEM_ERRORS[code] ?? message;
}
