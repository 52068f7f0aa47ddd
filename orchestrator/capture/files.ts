import { appendFileSync, statSync, truncateSync } from 'node:fs';
import type { CapturedPacket } from '../../node/wire/tap';
import { describeFileError, EnvironmentError } from '../base/errors';
import { replaceFile } from '../output/replace-file';
import { lookUp, type Topology } from '../topology/topology';
import { fileOf } from './file-names';
import { fileHeader, namesBlock, packetBlock, statisticsBlock } from './pcapng';

/** Blocks are held until there are so many bytes in all, or for so long. */
const MAX_HELD_BYTES = 1 << 20;
const WRITE_EVERY_MS = 250;

interface NetFile {
  readonly path: string;
  readonly held: Buffer[];
  missed: number;
}

/** A write that fails is undone, so that the file still ends with a whole block. */
function appendWhole(path: string, blocks: Buffer): void {
  const before = statSync(path);
  try {
    appendFileSync(path, blocks);
  } catch (error) {
    if (before.isFile()) truncateSync(path, before.size);
    throw error;
  }
}

function identityOf(path: string): string | undefined {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats?.isFile() && stats.ino !== 0n ? `${stats.dev} ${stats.ino}` : undefined;
}

/** A pcapng file for each net. They grow by whole blocks, and none is kept open: a catenet may have thousands. */
export class CaptureFiles {
  private readonly files = new Map<string, NetFile>();
  private readonly timer: NodeJS.Timeout;
  private heldBytes = 0;
  private lastMs = 0;
  private trouble: Error | undefined;

  constructor(folder: string, topology: Topology, nets: Iterable<string>) {
    const names = namesBlock(topology);
    const made = new Set<string>();
    for (const net of nets) {
      this.attempt(fileOf(folder, net), () => {
        let path = fileOf(folder, net);
        // Where case is ignored, nets `a` and `A` would share a file.
        for (let next = 2; made.has(identityOf(path) ?? ''); next++) path = fileOf(folder, net, next);
        replaceFile(path, fileHeader(net, names), { sync: false });
        made.add(identityOf(path) ?? path);
        this.files.set(net, { path, held: [], missed: 0 });
      });
    }
    if (this.trouble) throw this.trouble;
    this.timer = setInterval(() => this.write(), WRITE_EVERY_MS).unref();
  }

  add(net: string, crossing: CapturedPacket): void {
    const block = packetBlock(crossing);
    this.lastMs = crossing.clockMs;
    lookUp(this.files, net).held.push(block);
    if ((this.heldBytes += block.length) > MAX_HELD_BYTES) this.write();
  }

  miss(net: string, count: number): void {
    lookUp(this.files, net).missed += count;
  }

  /** Throws if anything could not be written. */
  close(): void {
    clearInterval(this.timer);
    for (const { held, missed } of this.files.values())
      if (missed > 0) held.push(statisticsBlock(this.lastMs, missed));
    this.write();
    if (this.trouble) throw this.trouble;
  }

  private write(): void {
    this.heldBytes = 0;
    for (const { path, held } of this.files.values()) {
      const blocks = held.splice(0);
      if (blocks.length > 0) this.attempt(path, () => appendWhole(path, Buffer.concat(blocks)));
    }
  }

  /** Nothing is written after a failure, as it would follow a gap. */
  private attempt(path: string, work: () => void): void {
    try {
      if (this.trouble === undefined) work();
    } catch (error) {
      this.trouble = new EnvironmentError(`${path}: cannot write it: ${describeFileError(error)}`, {
        cause: error,
      });
    }
  }
}
