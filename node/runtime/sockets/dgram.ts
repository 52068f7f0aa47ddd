// Sockets based on `node:dgram`, which work wherever Node does. Data and echoes share one socket, so during an overload
// the data has to be discarded faster than it arrives.
import { itemAt } from '../../base/arrays';
import { bindUdp, sendUdp } from '../../platform/system';
import { SOURCE_AT } from '../../wire/ip';
import { isControl } from './control';
import { OverloadGuard } from './overload-guard';
import type { SocketListener, SocketOptions, Sockets } from './sockets';

export async function openDgram(
  { port, addresses, prefixes, carriers, carrierOf, echoMs }: SocketOptions,
  listener: SocketListener,
): Promise<Sockets> {
  const senders = new Map([...carriers].map(([address, udp]) => [udp, address]));
  const sockets = await Promise.all(
    addresses.map(async (own, iface) => {
      const socket = await bindUdp(carrierOf(own), port);
      const deliverIfControl = (buffer: Buffer, length: number): boolean => {
        if (!isControl(buffer, itemAt(prefixes, iface), length)) return false;
        // A plain read does not report the sender. But a control datagram comes from a node on this net, so its source
        // address identifies the sender.
        const source = buffer.readUInt32BE(SOURCE_AT);
        listener.receive(iface, carriers.has(source) ? source : 0, Buffer.from(buffer.subarray(0, length)));
        listener.onBatchEnd();
        return true;
      };
      const guard = new OverloadGuard({
        carrier: carrierOf(own),
        port,
        bufferBytes: socket.getRecvBufferSize(),
        maxWaitMs: () => echoMs() / 2,
        deliverIfControl,
        onDrops: (datagrams) => listener.drop(iface, datagrams),
      });
      return socket.on('message', (bytes, { address }) => {
        listener.receive(iface, senders.get(address) ?? 0, bytes);
        guard.afterRead(bytes.length);
        listener.onBatchEnd();
      });
    }),
  );
  return {
    send: (iface, to, bytes) => sendUdp(itemAt(sockets, iface), bytes, carrierOf(to), port),
    // Datagrams that `node:dgram` has queued cannot be withdrawn.
    clear: () => undefined,
  };
}
