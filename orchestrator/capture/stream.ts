import type { Writable } from 'node:stream';
import type { CapturedPacket } from '../../node/wire/tap';
import type { PacketListener } from '../lab/packet-listener';
import type { Topology } from '../topology/common/topology';
import { fileHeader, namesBlock, packetBlock, statisticsBlock } from './pcapng';

/** While the reader has more than this many bytes unread, packets are counted as missed instead of written. */
export const MAX_UNREAD_BYTES = 8 << 20;

/** Writes the packets of one net as a live pcapng stream, for a reader that may be slow. */
export class CaptureStream implements PacketListener {
  readonly nets: ReadonlySet<string>;
  written = 0;
  missed = 0;
  private wasQuiet = true;

  constructor(
    private readonly out: Writable,
    private readonly topology: Topology,
    net: string,
  ) {
    this.nets = new Set([net]);
    out.write(fileHeader(net, namesBlock(topology)));
  }

  onPacket(net: string, packet: CapturedPacket): void {
    if (this.out.writableLength > MAX_UNREAD_BYTES) return void this.missed++;
    this.out.write(packetBlock(packet, this.topology.nets.get(net)));
    this.written++;
    this.wasQuiet = false;
  }

  onMissed(_net: string, count: number): void {
    this.missed += count;
  }

  /** Call this periodically. Only a write shows that a pipe's reader has gone, and a cut net has no packets to write. */
  probe(): void {
    if (this.wasQuiet && this.out.writableLength === 0) this.writeStatistics();
    this.wasQuiet = true;
  }

  writeStatistics(): void {
    this.out.write(statisticsBlock(Date.now(), this.missed));
  }
}
