import type { CapturedPacket } from '../../../../node/wire/tap';
import type { PacketBatch } from '../common/lab-calls';

const BATCH_MS = 10;
/** While the orchestrator has this much unread, further datagrams are only counted. */
const MAX_UNREAD_BYTES = 64 << 20;
/** About the size of a captured datagram's time and names. */
const OVERHEAD_BYTES = 100;

/** Sends captured datagrams to the orchestrator in batches. */
export class PacketSender {
  private packets: [string, CapturedPacket][] = [];
  private missed = new Map<string, number>();
  private batchBytes = 0;
  private unreadBytes = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    readonly nets: ReadonlySet<string>,
    private readonly send: (batch: PacketBatch) => void,
  ) {}

  onPacket(net: string, packet: CapturedPacket): void {
    if (this.unreadBytes + this.batchBytes > MAX_UNREAD_BYTES) {
      this.missed.set(net, (this.missed.get(net) ?? 0) + 1);
      return;
    }
    // The receiving gateway changes the datagram in place.
    this.packets.push([net, { ...packet, bytes: Buffer.from(packet.bytes) }]);
    this.batchBytes += packet.bytes.length + OVERHEAD_BYTES;
    this.timer ??= setTimeout(() => this.flush(), BATCH_MS);
  }

  onRead(bytes: number): void {
    this.unreadBytes -= bytes;
  }

  flush(): void {
    const { packets, missed, batchBytes: bytes } = this;
    clearTimeout(this.timer);
    [this.packets, this.missed, this.batchBytes, this.timer] = [[], new Map<string, number>(), 0, undefined];
    this.unreadBytes += bytes;
    if (packets.length + missed.size > 0) this.send({ packets, missed, bytes });
  }
}
