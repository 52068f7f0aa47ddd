import { appendFileSync, statSync, truncateSync } from 'node:fs';
import type { CapturedPacket } from '../../node/wire/tap';
import { describeFileError, EnvironmentError } from '../base/errors';
import { replaceFile } from '../output/replace-file';
import { lookUp, type Topology } from '../topology/common/topology';
import { fileOf } from './file-names';
import { fileHeader, namesBlock, packetBlock, statisticsBlock } from './pcapng';

/** Blocks are written when this many bytes are buffered in total, or after this time. */
const MAX_BUFFERED_BYTES = 1 << 20;
const WRITE_EVERY_MS = 250;

interface NetFile {
  readonly path: string;
  readonly buffered: Buffer[];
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

/** A pcapng file for each net. They grow by whole blocks, and none is kept open, because a catenet may have thousands of nets. */
export class CaptureFiles {
  private readonly files = new Map<string, NetFile>();
  private readonly timer: NodeJS.Timeout;
  private bufferedBytes = 0;
  private lastMs = 0;
  private failure: Error | undefined;

  constructor(
    folder: string,
    private readonly topology: Topology,
    nets: Iterable<string>,
  ) {
    const names = namesBlock(topology);
    const created = new Set<string>();
    for (const net of nets) {
      this.tryWrite(fileOf(folder, net), () => {
        let path = fileOf(folder, net);
        // On a file system that ignores case, nets `a` and `A` would share a file.
        for (let next = 2; created.has(identityOf(path) ?? ''); next++) path = fileOf(folder, net, next);
        replaceFile(path, fileHeader(net, names), { sync: false });
        created.add(identityOf(path) ?? path);
        this.files.set(net, { path, buffered: [], missed: 0 });
      });
    }
    if (this.failure) throw this.failure;
    this.timer = setInterval(() => this.write(), WRITE_EVERY_MS).unref();
  }

  add(net: string, packet: CapturedPacket): void {
    const block = packetBlock(packet, this.topology.nets.get(net));
    this.lastMs = packet.clockMs;
    lookUp(this.files, net).buffered.push(block);
    if ((this.bufferedBytes += block.length) > MAX_BUFFERED_BYTES) this.write();
  }

  /** Records that packets crossed the net without being captured. */
  addMissed(net: string, count: number): void {
    lookUp(this.files, net).missed += count;
  }

  /** Throws if anything could not be written. */
  close(): void {
    clearInterval(this.timer);
    for (const { buffered, missed } of this.files.values())
      if (missed > 0) buffered.push(statisticsBlock(this.lastMs, missed));
    this.write();
    if (this.failure) throw this.failure;
  }

  private write(): void {
    this.bufferedBytes = 0;
    for (const { path, buffered } of this.files.values()) {
      const blocks = buffered.splice(0);
      if (blocks.length > 0) this.tryWrite(path, () => appendWhole(path, Buffer.concat(blocks)));
    }
  }

  /** Nothing is written after a failure, because the file would then have a gap. */
  private tryWrite(path: string, work: () => void): void {
    try {
      if (this.failure === undefined) work();
    } catch (error) {
      this.failure = new EnvironmentError(`${path}: cannot write it: ${describeFileError(error)}`, {
        cause: error,
      });
    }
  }
}
