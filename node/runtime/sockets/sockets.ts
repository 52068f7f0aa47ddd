// What the two kinds of socket have in common.
import type { FastPath } from '../../kinds/gateway/fast-path';
import type { Address } from '../../wire/address';

export interface Wiring {
  readonly port: number;
  /** The node's own address on each of its nets. */
  readonly addresses: readonly Address[];
  /** The address on a bridge of each station. */
  readonly carriers: ReadonlyMap<Address, string>;
  readonly carrierOf: (address: Address) => string;
  readonly echoMs: () => number;
}

/** Where sockets leave what arrives. */
export interface Intake {
  /** `from` is 0 for a sender that is no station. The bytes are the taker's to keep. */
  receive(iface: number, from: Address, bytes: Buffer): void;
  /** So many arrived, and were dropped unread. */
  drop(iface: number, datagrams: number): void;
  /** Undefined while all that comes by that interface has to go through `receive`. */
  fastPath(iface: number): FastPath | undefined;
  /** Follows each batch of arrivals. */
  done(): void;
}

export interface Sockets {
  /** False if the socket has no room. A send that the kernel rejects is a lost datagram, and no more. */
  readonly send: (iface: number, to: Address, bytes: Buffer) => boolean;
  /** Loses what still waits to be sent, as far as it can be called back. */
  clear(): void;
}
