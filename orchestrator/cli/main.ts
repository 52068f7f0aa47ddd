#!/usr/bin/env node
import { constants } from 'node:os';
import { inspect } from 'node:util';

import { PluginError } from '../../node/protocols/common/loaded-plugin';
import { EnvironmentError, EXIT, InputError, Interrupted, TestFailure } from '../base/errors';
import { note } from './common/io';
import { abortOnSignals } from './common/signals';
import { watchStandardStreams } from './standard-streams';

/** Prints the error, and returns the exit code for it. */
function reportError(error: unknown): number {
  // Commander has printed its own message.
  const { code, exitCode } = error as { code?: unknown; exitCode?: number };
  if (String(code).startsWith('commander.')) return exitCode === 0 ? EXIT.passed : EXIT.badInput;
  if (error instanceof InputError) {
    note(error.message);
    return EXIT.badInput;
  }
  if (error instanceof PluginError || error instanceof TestFailure) {
    note(error.message);
    return EXIT.failed;
  }
  const expected = error instanceof EnvironmentError || error instanceof Interrupted;
  note(`catenet: ${expected ? error.message : `this is a bug: ${inspect(error)}`}`);
  return error instanceof Interrupted ? 128 + constants.signals[error.signal] : EXIT.environment;
}

async function main(): Promise<void> {
  const args = process.argv.slice(2);
  // These commands must write their reports however early they are interrupted, so this comes before loading libraries.
  if (args[0] === 'run' || args[0] === 'compare') abortOnSignals();
  const flush = watchStandardStreams();
  let code: number = EXIT.passed;
  let hasStarted = false;
  try {
    const { createProgram } = await import('./program.js');
    const program = createProgram((result) => (code = result));
    for (const command of program.commands) command.hook('preAction', () => void (hasStarted = true));
    await program.parseAsync();
  } catch (error) {
    code = reportError(error);
    if (!hasStarted && code !== EXIT.passed)
      await (await import('./usage-error.js')).reportUsageError(args, error);
  }
  const writeError = await flush();
  // A command that ends with EXIT.environment has already printed its reason.
  if (writeError !== undefined && code !== EXIT.environment) {
    note(`catenet: ${writeError}`);
    await flush();
    if (code === EXIT.passed) code = EXIT.environment;
  }
  // Without this, a request to a Docker engine that never answers would prevent the process from ending.
  process.exit(code);
}

void main();
