import { LAST_LINES, lastLinesOf, type ProgramLines } from '../../../lab/last-lines';
import { ignoreStatus } from '../engine/errors';
import { containerDetails } from '../engine/inspect';
import { readLog } from '../engine/logs';
import { programService } from '../plan/names';
import type { Containers } from './containers';

/** The engine stores a long line as several entries of up to 16 KiB, and counts each of them as a line. */
const LOG_ENTRIES = 20 * LAST_LINES;

/** The state and the last lines of a host's program. */
export async function readProgramLines(containers: Containers, host: string): Promise<ProgramLines> {
  const { engine } = containers;
  const name = containers.nameOf(programService(host));
  const found = await containerDetails(engine, name).catch(ignoreStatus(404));
  if (found === undefined) return { host, state: 'removed', exit: null, lines: null };
  // Status 501 means that the engine's log driver cannot read.
  const log = await readLog(engine, name, LOG_ENTRIES).catch(ignoreStatus(404, 409, 501));
  const lines = log === undefined ? null : lastLinesOf(log);
  const { Status, Running, Paused, ExitCode, OOMKilled } = found.State;
  if (Paused || Running) return { host, state: Paused ? 'paused' : 'running', exit: null, lines };
  if (Status === 'created') return { host, state: 'not started', exit: null, lines };
  const state = `exited with code ${ExitCode}${OOMKilled ? ', out of memory' : ''}`;
  return { host, state, exit: ExitCode, lines };
}
