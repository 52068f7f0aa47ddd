// The monitor's side of HMP.
import { decode, encode } from '../wire/codec';
import { COMMAND, type Command } from '../wire/command';
import { COMMAND_SUBTYPE, MESSAGE_TYPE, type Hmp, type Poll } from '../wire/hmp';
import { REPORT, type Report } from '../wire/report';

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

/** True if the node acknowledged it. */
export async function sendCommand(exchange: Exchange, command: Command): Promise<boolean> {
  const data = encode(COMMAND, command);
  const answer = await exchange({ wanted: MESSAGE_TYPE.control, subtype: COMMAND_SUBTYPE, data });
  return answer?.messageType === MESSAGE_TYPE.control;
}
