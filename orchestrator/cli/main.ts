#!/usr/bin/env node
import { constants } from 'node:os';
import { inspect } from 'node:util';

import { PluginError } from '../../node/routing/plugin/loaded';
import { EnvironmentError, EXIT, InputError, Interrupted } from '../errors';
import { note } from './io';
import { abortOnSignals } from './signals';

// A simulator fills the usual 8 KB with a few datagrams, and each new pool is a call to malloc.
Buffer.poolSize = 64 * 1024;

function explain(error: unknown): number {
  // Commander has printed its own message.
  const { code, exitCode } = error as { code?: unknown; exitCode?: number };
  if (String(code).startsWith('commander.')) return exitCode === 0 ? EXIT.passed : EXIT.badInput;
  if (error instanceof InputError) {
    note(error.message);
    return EXIT.badInput;
  }
  if (error instanceof PluginError) {
    note(error.message);
    return EXIT.failed;
  }
  const expected = error instanceof EnvironmentError || error instanceof Interrupted;
  note(`catenet: ${expected ? error.message : `this is a bug: ${inspect(error)}`}`);
  return error instanceof Interrupted ? 128 + constants.signals[error.signal] : EXIT.environment;
}

async function main(): Promise<void> {
  // Before any library is loaded: a run has to write its reports, however early it is interrupted.
  if (process.argv[2] === 'run') abortOnSignals();
  const streams = [process.stdout, process.stderr];
  let code: number = EXIT.passed;
  let lost = false;
  // A reader that has gone, as `head` does, must not end the process before it has cleaned up.
  for (const stream of streams) {
    stream.on('error', (error: NodeJS.ErrnoException) => (lost ||= error.code !== 'EPIPE'));
  }
  try {
    const { createProgram } = await import('./program.js');
    await createProgram((result) => (code = result)).parseAsync();
  } catch (error) {
    code = explain(error);
  }
  await Promise.all(streams.map((stream) => new Promise((flushed) => stream.write('', flushed))));
  // Explicit, because a call to an engine that never answers would hold the process open.
  process.exit(lost && code === EXIT.passed ? EXIT.environment : code);
}

void main();
