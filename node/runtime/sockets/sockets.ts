// The interfaces that the batched sockets and the `node:dgram` sockets have in common.
import type { ForwardingFastPath } from '../../kinds/common/fast-path';
import type { Address } from '../../wire/address';
import type { Prefix } from '../../wire/prefix';

export interface SocketOptions {
  readonly port: number;
  /** The node's own address on each of its nets. */
  readonly addresses: readonly Address[];
  /** The prefix of each of those nets. */
  readonly prefixes: readonly Prefix[];
  /** For each catenet address on those nets, the container address that carries its UDP datagrams. */
  readonly carriers: ReadonlyMap<Address, string>;
  readonly carrierOf: (address: Address) => string;
  readonly echoMs: () => number;
}

/** Receives what arrives at the sockets. */
export interface SocketListener {
  /** `from` is 0 if the sender is not a known node. The listener may retain the bytes. */
  receive(iface: number, from: Address, bytes: Buffer): void;
  /** This many datagrams arrived, and were dropped before they could be read. */
  drop(iface: number, datagrams: number): void;
  /** Returns undefined while every datagram from that interface has to go through `receive`. */
  fastPath(iface: number): ForwardingFastPath | undefined;
  /** Is called after each batch of datagrams. */
  onBatchEnd(): void;
}

export interface Sockets {
  /** Returns false if the socket's buffer is full. A datagram that the kernel rejects is simply lost. */
  readonly send: (iface: number, to: Address, bytes: Buffer) => boolean;
  /** Discards the datagrams that are still waiting to be sent, as far as that is possible. */
  clear(): void;
}
