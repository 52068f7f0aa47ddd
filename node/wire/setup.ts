// A setup is a node's new configuration. It is sent in parts, as the data of HMP control polls. docs/reference/hmp.md
// gives the layout.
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

/** Joins the parts of a setup. A part that is repeated or out of order changes nothing. */
export class SetupReceiver {
  private appliedId: number | undefined;
  private partial: { readonly id: number; readonly bytes: Buffer } | undefined;

  /** `apply` is called once with each complete setup, and returns whether the node accepted it. */
  constructor(private readonly apply: (bytes: Buffer) => boolean) {}

  /** Returns how many bytes of the setup the node has, or undefined if the setup is complete and was refused. */
  receive({ id, total, offset, bytes }: SetupPart): number | undefined {
    if (id === this.appliedId) return total;
    const received = this.partial?.id === id ? this.partial.bytes : Buffer.alloc(0);
    if (offset !== received.length) return received.length;
    const joined = Buffer.concat([received, bytes]);
    this.partial = joined.length < total ? { id, bytes: joined } : undefined;
    if (this.partial) return joined.length;
    if (!this.apply(joined)) return undefined;
    this.appliedId = id;
    return total;
  }
}
