// The folder of `run --pcap`. It is locked, so that only one run at a time writes in it.
import { existsSync } from 'node:fs';
import { itemAt } from '../../../node/base/arrays';
import { describeFileError, EnvironmentError, InputError } from '../../base/errors';
import { fileOf, foldersOf } from '../../capture/file-names';
import { fileHeader, namesBlock } from '../../capture/pcapng';
import { FolderLocks, lockPathOf } from '../../output/folder-lock';
import { isReplaceable, replaceFile } from '../../output/replace-file';
import type { Scenario } from '../../scenario/load';
import { checkFolder, checkOutput } from '../common/output-files';

export class PcapFolder {
  private readonly folders: ReadonlyMap<Scenario, string>;
  private readonly locks = new FolderLocks();

  /**
   * Throws InputError if a capture file cannot be written or would be one of `reports`, or if another run has locked the
   * folder. `option` is the name of the option that gave the folder, for messages.
   */
  constructor(
    private readonly option: string,
    private readonly parent: string,
    scenarios: readonly Scenario[],
    private readonly netsOf: (scenario: Scenario) => readonly string[],
    reports: readonly string[],
  ) {
    checkFolder(option, parent);
    const folders = foldersOf(
      parent,
      scenarios.map(({ name }) => name),
    );
    this.folders = new Map(scenarios.map((scenario, index) => [scenario, itemAt(folders, index)]));
    for (const file of this.allFiles()) checkOutput(option, file, reports);
    try {
      for (const folder of new Set([parent, ...folders])) this.lock(folder);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  folderOf(scenario: Scenario): string | undefined {
    return this.folders.get(scenario);
  }

  /** Empties the files that this run will write, so that none contains an earlier run's datagrams if this run ends early. */
  clear(): void {
    try {
      for (const [scenario, folder] of this.folders) {
        const names = namesBlock(scenario.topology);
        for (const net of this.netsOf(scenario)) {
          const file = fileOf(folder, net);
          // The file is emptied and not removed, which preserves symbolic links and permissions.
          if (existsSync(file) && isReplaceable(file))
            replaceFile(file, fileHeader(net, names), { sync: false });
        }
      }
    } catch (cause) {
      throw new EnvironmentError(
        `${this.parent}: cannot replace the earlier captures: ${describeFileError(cause)}`,
        { cause },
      );
    }
  }

  close(): void {
    this.locks.release();
  }

  private allFiles(): string[] {
    return [...this.folders].flatMap(([scenario, folder]) =>
      this.netsOf(scenario).map((net) => fileOf(folder, net)),
    );
  }

  private lock(folder: string): void {
    try {
      if (this.locks.take(folder)) return;
    } catch (cause) {
      throw new InputError(`${this.option} ${folder}: cannot write there: ${describeFileError(cause)}`, {
        cause,
      });
    }
    const remedy = `name another folder, or remove ${lockPathOf(folder)} if that run has crashed`;
    throw new InputError(`${this.option} ${folder}: another run is writing there; ${remedy}`);
  }
}
