// Saves the logs of a failed run, for a CI job to keep.
import { createHash, randomUUID } from 'node:crypto';
import { readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { describeFileError } from '../base/errors';
import { nameLike } from '../input/schema';
import type { Logs } from '../lab/lab';
import { FolderLocks } from '../output/folder-lock';
import { replaceFile } from '../output/replace-file';
import type { ScenarioResult } from '../report/result';
import { note } from './io';

const DEFAULT_LOGS = 'catenet-logs';
const EXTENSION = '.log';
/** So many folders are tried for one scenario. Each that is passed over is in use. */
const MAX_ATTEMPTS = 1000;

/**
 * The simulator's is the same for a file, a seed and a protocol, as its report is; a later `attempt` gives another.
 * Any other run has a folder of its own.
 */
function folderName({ scenario, backend, seed }: ScenarioResult, attempt: number): string {
  const parts = [resolve(scenario.file), seed, scenario.protocol ?? [], attempt > 1 ? attempt : []];
  const mark = backend === 'sim' ? parts.flat().join(' ') : randomUUID();
  return nameLike(scenario.name, `-${createHash('sha256').update(mark).digest('hex').slice(0, 6)}`);
}

function removeLogs(folder: string): void {
  for (const name of readdirSync(folder)) if (name.endsWith(EXTENSION)) rmSync(join(folder, name));
}

/** The log folders of one run. No other run, and no second scenario, gets one of them before `close`. */
export class LogFolders {
  private readonly locks = new FolderLocks();

  constructor(private readonly parent: string = DEFAULT_LOGS) {}

  /** Gives the folder. Trouble here is only noted: it must not hide the failure, nor keep the lab from being removed. */
  async save(result: ScenarioResult, read: () => Promise<Logs>): Promise<string | undefined> {
    try {
      const logs = await read();
      if (logs.size === 0) return undefined;
      try {
        return this.write(this.parent, result, logs);
      } catch (error) {
        note(`${this.parent}: cannot write there: ${describeFileError(error)}`);
        return this.write(join(tmpdir(), DEFAULT_LOGS), result, logs);
      }
    } catch (error) {
      note(`the nodes' logs could not be saved: ${describeFileError(error)}`);
      return undefined;
    }
  }

  close(): void {
    this.locks.release();
  }

  /** Leaves all of these logs and none of an earlier run, or no logs at all. */
  private write(parent: string, result: ScenarioResult, logs: Logs): string {
    const folder = this.lockFreeFolder(parent, result);
    removeLogs(folder);
    try {
      for (const [name, text] of logs) replaceFile(join(folder, name + EXTENSION), text, { sync: false });
    } catch (error) {
      removeLogs(folder);
      throw error;
    }
    note(`the nodes' logs are in ${folder}`);
    return folder;
  }

  private lockFreeFolder(parent: string, result: ScenarioResult): string {
    for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
      const folder = join(parent, folderName(result, attempt));
      if (this.locks.take(folder)) return folder;
    }
    throw new Error(`${MAX_ATTEMPTS} folders for this scenario are in use`);
  }
}
