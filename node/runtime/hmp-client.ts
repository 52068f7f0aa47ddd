import type { Socket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { nextSequenceNumber } from '../base/sequence';
import type { Exchange } from '../management/polls';
import { bindUdp, sendUdp } from '../platform/system';
import { toAddress } from '../wire/address';
import { emitPoll, MESSAGE_TYPE, parseHmpDatagram, PASSWORD, type Hmp } from '../wire/hmp';
import { emitDatagram, parseDatagram, PROTOCOL } from '../wire/ip';

/** RFC 869 makes the monitor responsible for retransmission, but gives no figures. */
const REPEAT_MS = 100;
const TRIES = 15;
/** A node answers a command only after carrying it out, and tc can take seconds on a slow machine. */
const COMMAND_TRIES = 60;

/** Is called with each datagram that is sent to the node at an address, or received from it. */
export type DatagramObserver = (direction: 'sent' | 'received', address: string, bytes: Buffer) => void;

/** Polls nodes over UDP. It repeats each poll until it is answered or the number of tries is used up. */
export class HmpClient {
  /** The unanswered polls, by the node's address and the poll's sequence number. */
  private readonly waiting = new Map<string, (answer?: Hmp) => void>();

  /** `onTraps` receives each trap message, with the address of the node that sent it. */
  constructor(
    private readonly socket: Socket,
    private readonly password = PASSWORD,
    onTraps?: (address: string, message: Hmp) => void,
    private readonly observer?: DatagramObserver,
  ) {
    socket.on('message', (bytes, { address }) => {
      observer?.('received', address, bytes);
      const parsed = parseHmpDatagram(bytes);
      if (!parsed.ok) return;
      const { message } = parsed.value;
      if (message.messageType === MESSAGE_TYPE.trap) onTraps?.(address, message);
      else this.waiting.get(`${address}/${message.passwordOrReturned}`)?.(message);
    });
  }

  /** Cancels every poll that is still unanswered. */
  cancelAll(): void {
    for (const finish of this.waiting.values()) finish();
  }

  /** Create only one exchange for each node, because it contains that node's poll sequence number. */
  exchangeWith(address: string, port: number): Exchange {
    const ends = { source: toAddress(this.socket.address().address), destination: toAddress(address) };
    let sequenceNumber = 0;
    return (poll) => {
      sequenceNumber = nextSequenceNumber(sequenceNumber);
      const key = `${address}/${sequenceNumber}`;
      const payload = emitPoll(poll, sequenceNumber, this.password);
      const bytes = emitDatagram({ ...ends, protocol: PROTOCOL.hmp, payload });
      return new Promise((resolve) => {
        let tries = 0;
        const finish = (answer?: Hmp): void => {
          clearInterval(timer);
          this.waiting.delete(key);
          resolve(answer);
        };
        const attempt = (): void => {
          if (tries++ >= (poll.wanted === MESSAGE_TYPE.control ? COMMAND_TRIES : TRIES)) return finish();
          if (sendUdp(this.socket, bytes, address, port)) this.observer?.('sent', address, bytes);
        };
        const timer = setInterval(attempt, REPEAT_MS);
        this.waiting.set(key, finish);
        attempt();
      });
    };
  }
}

/**
 * Sends a node a message that the orchestrator has built, and returns the answer. It uses a new socket, so whatever
 * arrives there is the answer.
 */
export async function sendRawRequest(
  own: string,
  address: string,
  port: number,
  protocol: number,
  payload: Buffer,
  observer?: DatagramObserver,
): Promise<Buffer | undefined> {
  const socket = await bindUdp(own, 0);
  const bytes = emitDatagram({ source: toAddress(own), destination: toAddress(address), protocol, payload });
  const answered = once(socket, 'message') as Promise<[Buffer]>;
  try {
    for (let tries = 0; tries < TRIES; tries++) {
      if (sendUdp(socket, bytes, address, port)) observer?.('sent', address, bytes);
      const [answer] = await Promise.race([answered, sleep(REPEAT_MS, [])]);
      if (answer) observer?.('received', address, answer);
      const parsed = answer && parseDatagram(answer);
      if (parsed) return parsed.ok ? parsed.value.payload : undefined;
    }
    return undefined;
  } finally {
    socket.close();
  }
}
