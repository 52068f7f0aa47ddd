// The folder of `run --pcap`, which one run has to itself.
import { existsSync } from 'node:fs';
import { itemAt } from '../../../node/base/arrays';
import { describeFileError, EnvironmentError, InputError } from '../../base/errors';
import { fileOf, foldersOf } from '../../capture/file-names';
import { fileHeader, namesBlock } from '../../capture/pcapng';
import { FolderLocks, lockPathOf } from '../../output/folder-lock';
import { isReplaceable, replaceFile } from '../../output/replace-file';
import type { Scenario } from '../../scenario/load';
import { checkFolder, checkOutput } from '../io';

export class PcapFolder {
  private readonly folders: ReadonlyMap<Scenario, string>;
  private readonly locks = new FolderLocks();

  /** Refuses a folder that cannot hold every file, that another run writes in, or in which a file would be one of `reports`. */
  constructor(
    private readonly parent: string,
    scenarios: readonly Scenario[],
    private readonly netsOf: (scenario: Scenario) => readonly string[],
    reports: readonly string[],
  ) {
    checkFolder('--pcap', parent);
    const folders = foldersOf(
      parent,
      scenarios.map(({ name }) => name),
    );
    this.folders = new Map(scenarios.map((scenario, index) => [scenario, itemAt(folders, index)]));
    for (const file of this.allFiles()) checkOutput('--pcap', file, reports);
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

  /** Empties the files that this run will write, so that none holds an earlier run's datagrams if this one is broken off. */
  clear(): void {
    try {
      for (const [scenario, folder] of this.folders) {
        const names = namesBlock(scenario.topology);
        for (const net of this.netsOf(scenario)) {
          const file = fileOf(folder, net);
          // Emptied and not removed, so that a link stays a link and a file keeps its mode.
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
      throw new InputError(`--pcap ${folder}: cannot write there: ${describeFileError(cause)}`, { cause });
    }
    const remedy = `name another folder, or remove ${lockPathOf(folder)} if that run is dead`;
    throw new InputError(`--pcap ${folder}: another run is writing there; ${remedy}`);
  }
}
