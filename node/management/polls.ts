// The monitor's side of HMP.
import { decode, encode, u32 } from '../wire/codec';
import { COMMAND, type Command } from '../wire/command';
import { COMMAND_SUBTYPE, MESSAGE_TYPE, type Hmp, type Poll } from '../wire/hmp';
import { REPORT, type Report } from '../wire/report';
import { emitSetupPart, SETUP_SUBTYPE } from '../wire/setup';
import { PART_BYTES } from './agent';

const MAX_PARTS = 256;

/** Polls one node, and gives its answer, or undefined if none came. */
export type Exchange = (poll: Poll) => Promise<Hmp | undefined>;

/** Undefined unless every part arrived, and all belong to one snapshot. */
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

/** True if the node runs by this setup now, or did already. Each answer says which part it needs next. */
export async function sendSetup(exchange: Exchange, id: number, whole: Buffer): Promise<boolean> {
  for (let offset = 0; offset < whole.length;) {
    const bytes = whole.subarray(offset, offset + PART_BYTES);
    const data = emitSetupPart({ id, total: whole.length, offset, bytes });
    const answer = await exchange({ wanted: MESSAGE_TYPE.control, subtype: SETUP_SUBTYPE, data });
    const held = answer?.messageType === MESSAGE_TYPE.control ? decode(u32, answer.body) : undefined;
    if (!held?.ok || held.value <= offset) return false;
    offset = held.value;
  }
  return true;
}

/** True if the node acknowledged it. */
export async function sendCommand(exchange: Exchange, command: Command): Promise<boolean> {
  const data = encode(COMMAND, command);
  const answer = await exchange({ wanted: MESSAGE_TYPE.control, subtype: COMMAND_SUBTYPE, data });
  return answer?.messageType === MESSAGE_TYPE.control;
}
