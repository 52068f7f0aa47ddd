// The `ready` key of a host: a command that tells when its program can be used.
import { duration } from '../../input/quantity';
import { either, fields } from '../../input/schema';
import { resultKeys } from '../../matchers/result';
import { commandWords } from '../common/fields';
import type { ReadyCheck } from '../common/topology';

const DEFAULT_WITHIN_MS = 30_000;

const map = fields(
  {
    command: commandWords.describe(
      "Runs in the program's container: a list of words, or one line for sh -c.",
    ),
    ...resultKeys(),
    timeout: duration(1)
      .optional()
      .describe('A try that has not ended after this long is ended, and the next begins.'),
    within: duration(1)
      .optional()
      .describe('A try has to pass within this time. The default is 30s, or "timeout" if that is longer.'),
  },
  { node: 'is not needed, because "ready" runs in the program of its own host' },
).transform(({ timeout, within, ...check }): ReadyCheck => ({
  ...check,
  timeoutMs: timeout,
  withinMs: within ?? Math.max(DEFAULT_WITHIN_MS, timeout ?? 0),
}));

const onlyCommand = commandWords.transform((command): ReadyCheck => ({
  command,
  exit: '0',
  output: [],
  stdout: [],
  stderr: [],
  withinMs: DEFAULT_WITHIN_MS,
}));

export const READY = either('a command, or a map with "command"', {
  text: onlyCommand,
  list: onlyCommand,
  map,
});
