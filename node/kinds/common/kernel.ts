import type { Counters, KERNEL_COUNTERS } from '../../ip/counters';
import type { Address } from '../../wire/address';
import type { KernelTableReport } from '../../wire/kernel-route';

/** How the kernel would send a datagram of its own. */
export interface KernelPath {
  readonly iface: number;
  /** The destination itself, if that is attached. */
  readonly nextHop: Address;
  readonly source: Address;
}

/** The Linux kernel of a real router, as its node sees it. */
export interface Kernel {
  /** Lets an Ethernet frame arrive at the device of an interface. */
  write(iface: number, frame: Buffer): void;
  setCarrier(iface: number, isOn: boolean): void;
  /** Whether the address is the router's own. That includes those which its configuration has added. */
  isLocal(address: Address): boolean;
  /** Undefined if the kernel would put no datagram for that address onto a net. */
  pathTo(destination: Address): KernelPath | undefined;
  /** The forwarding table at this moment. `routes` is the same array for as long as nothing changes. */
  table(): KernelTableReport;
  /** The totals since the kernel's namespace was created. */
  counters(): Counters<typeof KERNEL_COUNTERS>;
}
