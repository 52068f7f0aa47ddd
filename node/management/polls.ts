// The monitor's side of HMP.
import { decode, encode, u32 } from '../wire/codec';
import { COMMAND, type Command } from '../wire/command';
import { COMMAND_SUBTYPE, MESSAGE_TYPE, type Hmp, type Poll } from '../wire/hmp';
import { REPORT, type Report } from '../wire/report';
import { emitSetupPart, SETUP_SUBTYPE } from '../wire/setup';
import { PART_BYTES } from './agent';

const MAX_PARTS = 256;

/** Sends one poll to a node. Returns the answer, or undefined if there was none. */
export type Exchange = (poll: Poll) => Promise<Hmp | undefined>;

/** Returns undefined unless every part arrived and all parts belong to the same snapshot. */
export async function fetchReport(exchange: Exchange): Promise<Report | undefined> {
  const parts: Hmp[] = [];
  do {
    const part = await exchange({
      wanted: MESSAGE_TYPE.report,
      subtype: parts.length,
      data: Buffer.alloc(0),
    });
    if (part?.messageType !== MESSAGE_TYPE.report) return undefined;
    if (part.sequenceNumber !== (parts[0] ?? part).sequenceNumber) return undefined;
    parts.push(part);
  } while (parts.at(-1)?.more && parts.length < MAX_PARTS);
  const report = decode(REPORT, Buffer.concat(parts.map(({ body }) => body)));
  return report.ok ? report.value : undefined;
}

/**
 * Returns true if the node has applied this setup, now or earlier. Each answer gives the offset of the next part to
 * send.
 */
export async function sendSetup(exchange: Exchange, id: number, setup: Buffer): Promise<boolean> {
  for (let offset = 0; offset < setup.length;) {
    const bytes = setup.subarray(offset, offset + PART_BYTES);
    const data = emitSetupPart({ id, total: setup.length, offset, bytes });
    const answer = await exchange({ wanted: MESSAGE_TYPE.control, subtype: SETUP_SUBTYPE, data });
    const received = answer?.messageType === MESSAGE_TYPE.control ? decode(u32, answer.body) : undefined;
    if (!received?.ok || received.value <= offset) return false;
    offset = received.value;
  }
  return true;
}

/** Returns true if the node acknowledged the command. */
export async function sendCommand(exchange: Exchange, command: Command): Promise<boolean> {
  const data = encode(COMMAND, command);
  const answer = await exchange({ wanted: MESSAGE_TYPE.control, subtype: COMMAND_SUBTYPE, data });
  return answer?.messageType === MESSAGE_TYPE.control;
}
