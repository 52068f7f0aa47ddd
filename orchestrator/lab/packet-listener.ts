import type { CapturedPacket } from '../../node/wire/tap';

/** Whatever is shown a lab's datagrams. It must not throw, as it is called from the midst of the lab's own work. */
export interface PacketListener {
  /** The nets that it wants, among which may be `MANAGEMENT_NET`. */
  readonly nets: ReadonlySet<string>;
  onPacket(net: string, crossing: CapturedPacket): void;
  /** So many datagrams crossed that it will not be shown. */
  onMissed(net: string, count: number): void;
  /** Settles when it has room for more; undefined if it has now. Only the simulator can wait for that. */
  whenReady?(): Promise<void> | undefined;
}
