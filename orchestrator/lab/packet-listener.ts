import type { CapturedPacket } from '../../node/wire/tap';

/** Receives a lab's datagrams. Its methods must not throw, because the lab calls them in the middle of its own work. */
export interface PacketListener {
  /** The nets to capture, which may include `MANAGEMENT_NET`. */
  readonly nets: ReadonlySet<string>;
  onPacket(net: string, packet: CapturedPacket): void;
  /** Reports how many datagrams crossed the net but could not be captured. */
  onMissed(net: string, count: number): void;
  /**
   * Resolves when the listener can take more datagrams. Undefined if it can now. Only a lab with a virtual clock waits
   * for it.
   */
  whenReady?(): Promise<void> | undefined;
}
