import { appendFileSync, existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Crossing } from '../../node/wire/tap';
import { EnvironmentError, fileTrouble } from '../errors';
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

/** Level by level, because Node's `recursive` never returns where a folder cannot be made for ENOENT. */
export function makeFolder(folder: string): void {
  if (existsSync(folder)) return;
  if (dirname(folder) !== folder) makeFolder(dirname(folder));
  try {
    mkdirSync(folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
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
    this.attempt(folder, () => makeFolder(folder));
    for (const net of nets) {
      this.attempt(fileOf(folder, net), () => {
        let path = fileOf(folder, net);
        // Where case is ignored, nets `a` and `A` would share a file.
        for (let next = 2; made.has(identityOf(path) ?? ''); next++) path = fileOf(folder, net, next);
        writeFileSync(path, fileHeader(net, names));
        made.add(identityOf(path) ?? path);
        this.files.set(net, { path, held: [], missed: 0 });
      });
    }
    if (this.trouble) throw this.trouble;
    this.timer = setInterval(() => this.write(), WRITE_EVERY_MS).unref();
  }

  add(net: string, crossing: Crossing): void {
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
      if (blocks.length > 0) this.attempt(path, () => appendFileSync(path, Buffer.concat(blocks)));
    }
  }

  /** Nothing is written after a failure, as it could follow half a block. */
  private attempt(path: string, work: () => void): void {
    try {
      if (this.trouble === undefined) work();
    } catch (error) {
      this.trouble = new EnvironmentError(`${path}: cannot write it: ${fileTrouble(error)}`, {
        cause: error,
      });
    }
  }
}
