// Sockets of `node:dgram`, which work wherever Node does. Data shares its socket with echoes, so that under an
// overload it has to be shed faster than it comes.
import { itemAt } from '../../base/arrays';
import { bindUdp, sendUdp } from '../../platform/system';
import { SOURCE_AT } from '../../wire/ip';
import { isControl } from './control';
import { Guard } from './guard';
import type { Intake, Sockets, Wiring } from './sockets';

export async function openDgram(
  { port, addresses, carriers, carrierOf, echoMs }: Wiring,
  intake: Intake,
): Promise<Sockets> {
  const senders = new Map([...carriers].map(([address, udp]) => [udp, address]));
  const sockets = await Promise.all(
    addresses.map(async (own, iface) => {
      const socket = await bindUdp(carrierOf(own), port);
      const rescue = (room: Buffer, length: number): boolean => {
        if (!isControl(room, own, length)) return false;
        // A plain read does not tell the sender, but these come from a station on the net, under its own address.
        const source = room.readUInt32BE(SOURCE_AT);
        intake.receive(iface, carriers.has(source) ? source : 0, Buffer.from(room.subarray(0, length)));
        intake.done();
        return true;
      };
      const guard = new Guard({
        carrier: carrierOf(own),
        port,
        bufferBytes: socket.getRecvBufferSize(),
        patienceMs: () => echoMs() / 2,
        rescue,
        onDrops: (datagrams) => intake.drop(iface, datagrams),
      });
      return socket.on('message', (bytes, { address }) => {
        intake.receive(iface, senders.get(address) ?? 0, bytes);
        guard.afterRead(bytes.length);
        intake.done();
      });
    }),
  );
  return {
    send: (iface, to, bytes) => sendUdp(itemAt(sockets, iface), bytes, carrierOf(to), port),
    // Node gives nothing back.
    clear: () => undefined,
  };
}
