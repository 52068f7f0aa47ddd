// A node's new configuration, in parts, as the data of HMP control polls. docs/reference/hmp.md gives the layout.
import { decode, encode, struct, u32, type ValueOf } from './codec';
import { accept, reject, type Parsed } from './parsed';

export const SETUP_SUBTYPE = 129;
export const MAX_SETUP_BYTES = 1 << 20;

const HEADER = struct({ id: u32, total: u32, offset: u32 });
const HEADER_BYTES = 12;

export type SetupPart = ValueOf<typeof HEADER> & { readonly bytes: Buffer };

export const emitSetupPart = (part: SetupPart): Buffer => Buffer.concat([encode(HEADER, part), part.bytes]);

export function parseSetupPart(data: Buffer): Parsed<SetupPart> {
  const header = decode(HEADER, data);
  if (!header.ok) return header;
  const { total, offset } = header.value;
  if (total > MAX_SETUP_BYTES || offset >= total) return reject('out-of-range');
  // HMP pads a message to whole words.
  return accept({ ...header.value, bytes: data.subarray(HEADER_BYTES, HEADER_BYTES + total - offset) });
}

/** Puts the parts together. A part that is repeated or out of turn changes nothing. */
export class SetupReceiver {
  private takenId: number | undefined;
  private partial: { readonly id: number; readonly bytes: Buffer } | undefined;

  /** `take` is given each whole setup once, and says whether the node now runs by it. */
  constructor(private readonly take: (bytes: Buffer) => boolean) {}

  /** How many of its bytes the node has; undefined if it is whole and was refused. */
  receive({ id, total, offset, bytes }: SetupPart): number | undefined {
    if (id === this.takenId) return total;
    const held = this.partial?.id === id ? this.partial.bytes : Buffer.alloc(0);
    if (offset !== held.length) return held.length;
    const joined = Buffer.concat([held, bytes]);
    this.partial = joined.length < total ? { id, bytes: joined } : undefined;
    if (this.partial) return joined.length;
    if (!this.take(joined)) return undefined;
    this.takenId = id;
    return total;
  }
}
