import type { Writable } from 'node:stream';
import type { CapturedPacket } from '../../node/wire/tap';
import type { PacketListener } from '../lab/packet-listener';
import type { Topology } from '../topology/topology';
import { fileHeader, namesBlock, packetBlock, statisticsBlock } from './pcapng';

/** Beyond so many unread bytes, datagrams are counted instead of written. */
export const MAX_UNREAD_BYTES = 8 << 20;

/** One net as pcapng, written as it comes for a reader that may be slow. */
export class CaptureStream implements PacketListener {
  readonly nets: ReadonlySet<string>;
  written = 0;
  missed = 0;
  private wasQuiet = true;

  constructor(
    private readonly out: Writable,
    topology: Topology,
    net: string,
  ) {
    this.nets = new Set([net]);
    out.write(fileHeader(net, namesBlock(topology)));
  }

  onPacket(_net: string, crossing: CapturedPacket): void {
    if (this.out.writableLength > MAX_UNREAD_BYTES) return void this.missed++;
    this.out.write(packetBlock(crossing));
    this.written++;
    this.wasQuiet = false;
  }

  onMissed(_net: string, count: number): void {
    this.missed += count;
  }

  /** To be called now and then: only a write shows that the reader of a pipe has gone, and a cut net gives none. */
  probe(): void {
    if (this.wasQuiet && this.out.writableLength === 0) this.writeStatistics();
    this.wasQuiet = true;
  }

  writeStatistics(): void {
    this.out.write(statisticsBlock(Date.now(), this.missed));
  }
}
