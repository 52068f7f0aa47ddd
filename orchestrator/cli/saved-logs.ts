// Saves the logs of a failed run, for a CI job to keep.
import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Logs } from '../backends/lab';
import { fileTrouble } from '../errors';
import { nameLike } from '../input/schema';
import type { ScenarioResult } from '../report/result';
import { note } from './io';

const DEFAULT_LOGS = 'catenet-logs';

/** The simulator's is the same for a file and a seed, as its report is. Any other run has a folder of its own. */
function folderName({ scenario, backend, seed }: ScenarioResult): string {
  const mark = backend === 'sim' ? `${resolve(scenario.file)} ${seed}` : randomUUID();
  return nameLike(scenario.name, `-${createHash('sha256').update(mark).digest('hex').slice(0, 6)}`);
}

/** Gives the folder. Trouble here is only noted: it must not hide the failure, nor keep the lab from being removed. */
export async function saveLogs(
  result: ScenarioResult,
  read: () => Promise<Logs>,
  given?: string,
): Promise<string | undefined> {
  try {
    const logs = await read();
    if (logs.size === 0) return undefined;
    const write = (parent: string): string => {
      const folder = join(parent, folderName(result));
      mkdirSync(folder, { recursive: true });
      for (const [name, text] of logs) writeFileSync(join(folder, `${name}.log`), text);
      note(`the nodes' logs are in ${folder}`);
      return folder;
    };
    try {
      return write(given ?? DEFAULT_LOGS);
    } catch {
      return write(join(tmpdir(), DEFAULT_LOGS));
    }
  } catch (error) {
    note(`the nodes' logs could not be saved: ${fileTrouble(error)}`);
    return undefined;
  }
}
