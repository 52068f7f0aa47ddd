// Saves the nodes' logs after a scenario has failed, so that a CI job can store them.
import { createHash, randomUUID } from 'node:crypto';
import { readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { describeFileError } from '../../base/errors';
import { nameLike } from '../../input/schema';
import type { Logs } from '../../lab/lab';
import { FolderLocks } from '../../output/folder-lock';
import { makeFolder } from '../../output/folders';
import { replaceFile } from '../../output/replace-file';
import type { ScenarioResult } from '../../report/result';

const DEFAULT_LOGS = 'catenet-logs';
const EXTENSION = '.log';
/** The number of folder names that are tried for one scenario. A name is skipped if its folder is in use. */
const MAX_ATTEMPTS = 1000;

/**
 * With a virtual clock a run repeats exactly, and so does its report, which contains this name. The name then depends
 * only on the file, the seed, the protocol and `attempt`. With a real clock, each run gets a new random name.
 */
function folderName({ scenario, capabilities, seed }: ScenarioResult, attempt: number): string {
  const parts = [resolve(scenario.file), seed, scenario.protocol ?? [], attempt > 1 ? attempt : []];
  const identity = capabilities.virtualClock ? parts.flat().join(' ') : randomUUID();
  return nameLike(scenario.name, `-${createHash('sha256').update(identity).digest('hex').slice(0, 6)}`);
}

function removeLogs(folder: string): void {
  for (const name of readdirSync(folder)) if (name.endsWith(EXTENSION)) rmSync(join(folder, name));
}

/** The log folders of one run. Each is locked until `close`, so that no other run or scenario writes in it. */
export class LogFolders {
  private readonly locks = new FolderLocks();
  /** The folders that `saveAs` has locked. */
  private readonly ownFolders = new Set<string>();

  constructor(
    private readonly note: (text: string) => void,
    private readonly parent: string = DEFAULT_LOGS,
  ) {}

  /**
   * Returns the folder that has the logs. An error is only noted, because it must not hide the scenario's failure or
   * prevent the removal of the lab.
   */
  save(result: ScenarioResult, read: () => Promise<Logs>): Promise<string | undefined> {
    return this.saveIn((parent) => this.lockFreeFolder(parent, result), read);
  }

  /** Like `save`, but in the folder of that name. It may be called again with the same name. */
  saveAs(name: string, read: () => Promise<Logs>): Promise<string | undefined> {
    return this.saveIn((parent) => {
      const folder = join(parent, name);
      if (!this.ownFolders.has(folder) && !this.locks.take(folder)) throw new Error(`${folder} is in use`);
      this.ownFolders.add(folder);
      makeFolder(folder);
      return folder;
    }, read);
  }

  close(): void {
    this.locks.release();
    this.ownFolders.clear();
  }

  private async saveIn(
    lockFolder: (parent: string) => string,
    read: () => Promise<Logs>,
  ): Promise<string | undefined> {
    try {
      const logs = await read();
      if (logs.size === 0) return undefined;
      try {
        return this.write(lockFolder(this.parent), logs);
      } catch (error) {
        this.note(`${this.parent}: cannot write there: ${describeFileError(error)}`);
        return this.write(lockFolder(join(tmpdir(), DEFAULT_LOGS)), logs);
      }
    } catch (error) {
      this.note(`the nodes' logs could not be saved: ${describeFileError(error)}`);
      return undefined;
    }
  }

  /** Afterwards the folder has all of these logs and none from an earlier run. After an error it has no logs at all. */
  private write(folder: string, logs: Logs): string {
    removeLogs(folder);
    try {
      for (const [name, text] of logs) replaceFile(join(folder, name + EXTENSION), text, { sync: false });
    } catch (error) {
      removeLogs(folder);
      throw error;
    }
    this.note(`the nodes' logs are in ${folder}`);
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
