// The polling side of HMP, for the messages of RFC 869 Appendix C.
import { randomInt } from 'node:crypto';
import { nextSequenceNumber } from '../../node/base/sequence';
import { decode, type Codec } from '../../node/wire/codec';
import { emitPoll, MESSAGE_TYPE, parseHmp, type Hmp, type Poll } from '../../node/wire/hmp';
import { PROTOCOL } from '../../node/wire/ip';
import { EnvironmentError } from '../base/errors';
import type { Lab } from '../lab/lab';

/** The meanings of the error codes, starting with code 1 (RFC 869 §6.2). */
const ERRORS = [
  'no reason given',
  'bad message type',
  'bad subtype',
  'unknown parameter',
  'bad parameter value',
  'malformed list of parameters',
  'the machine is in its loader',
];
const MAX_PARTS = 64;

/** The node has answered with an error, or has not answered at all, which is its response to a wrong password. */
export class HmpRefusedError extends Error {
  constructor(
    message: string,
    readonly code?: number,
  ) {
    super(message);
  }
}

export class HmpPoller {
  private sequenceNumber = randomInt(0x10000);

  constructor(
    private readonly lab: Pick<Lab, 'request'>,
    private readonly node: string,
    private readonly password: number,
  ) {}

  /** Polls for one type of message. Returns every part of the answer, and the answer's sequence number. */
  async fetch<T>(
    codec: Codec<T>,
    messageType: number,
    subtype = 0,
  ): Promise<{ sequenceNumber: number; parts: [T, ...T[]] }> {
    const read = ({ body }: Hmp): T => {
      const value = decode(codec, body);
      if (!value.ok)
        throw new EnvironmentError(`${this.node} sent a message that cannot be read: ${value.reason}`);
      return value.value;
    };
    const poll = { wanted: messageType, subtype, data: Buffer.alloc(0) };
    let answer = await this.poll(poll);
    const fetched = { sequenceNumber: answer.sequenceNumber, parts: [read(answer)] as [T, ...T[]] };
    while (answer.more && fetched.parts.length < MAX_PARTS)
      fetched.parts.push(read((answer = await this.poll(poll))));
    return fetched;
  }

  async poll(poll: Poll): Promise<Hmp> {
    this.sequenceNumber = nextSequenceNumber(this.sequenceNumber);
    const bytes = await this.lab.request(
      this.node,
      PROTOCOL.hmp,
      emitPoll(poll, this.sequenceNumber, this.password),
    );
    const answer = parseHmp(bytes ?? Buffer.alloc(0));
    if (!answer.ok)
      throw new HmpRefusedError(`${this.node} does not answer a poll with password ${this.password}`);
    if (answer.value.messageType !== MESSAGE_TYPE.error) return answer.value;
    const code = answer.value.body.readUInt16BE(0);
    throw new HmpRefusedError(`${this.node} answers error ${code}: ${ERRORS[code - 1] ?? 'unknown'}`, code);
  }
}
