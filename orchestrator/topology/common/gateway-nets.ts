// The `nets` key of a gateway: the nets that it joins, each with its address, its cost and its device.
import { quote } from '../../base/wording';
import { BadText, either, fields, listOf, name, named, orEmpty, scalar } from '../../input/schema';
import type { SourceLocation } from '../../input/source-location';
import type { WrittenAttachment } from './addressing';
import { address, cost, listedNets, type EntryOf } from './fields';

/** IFNAMSIZ, without the closing NUL. */
const MAX_DEVICE_LENGTH = 15;
/** Every kernel has `lo`, and the other two are folders of /proc/sys/net/ipv4/conf. */
const RESERVED_DEVICES = ['lo', 'all', 'default'];

/** Linux allows more characters, but to a shell or in a daemon's configuration those are patterns or syntax. */
function readDevice(text: string): string {
  if (!/^\w[\w.-]*$/.test(text))
    throw new BadText(
      `${quote(text)} is not the name of a device: use ASCII letters, digits and "_", and after the first character also "-" and "."`,
    );
  if (text.length > MAX_DEVICE_LENGTH)
    throw new BadText(`${quote(text)} is too long: Linux allows a device ${MAX_DEVICE_LENGTH} characters`);
  if (RESERVED_DEVICES.includes(text)) throw new BadText(`Linux reserves the name ${quote(text)}`);
  return text;
}

const ATTACHMENT_KEYS = {
  address: address.optional().describe('Its address on this net. By default the next free one.'),
  cost: cost.optional().describe("The cost of leaving by this attachment. By default the net's."),
  device: scalar('the name of a device, such as eth0', readDevice)
    .optional()
    .describe(
      'The name of the interface in a real router. By default eth0, eth1, ... in the order of "nets".',
    ),
};
export type AttachmentEntry = Partial<EntryOf<typeof ATTACHMENT_KEYS>>;
export type NetsEntry = string[] | Map<string, AttachmentEntry>;

export const GATEWAY_NETS = either<NetsEntry>('a list of nets, or a map from net to address', {
  list: listOf(name),
  map: named(
    either<AttachmentEntry>('an address, or a map with "address", "cost" and "device"', {
      text: orEmpty(address).transform((each) => ({ address: each })),
      map: fields(ATTACHMENT_KEYS),
    }),
  ),
}).describe('The nets that it joins: a list of names, or a map from name to an address or to settings.');

/** Each net of a gateway with its settings, in the file's order. */
export const attachmentEntries = (nets: NetsEntry): [string, AttachmentEntry][] =>
  Array.isArray(nets) ? nets.map((net) => [net, {}]) : [...nets];

/** `location` is the gateway's. */
export function writtenAttachments(
  gateway: string,
  entry: { readonly nets: NetsEntry },
  location: SourceLocation,
): WrittenAttachment[] {
  const nets = listedNets<AttachmentEntry>(entry.nets, {}, location.at('nets'));
  if (nets.length === 0) location.at('nets').report(`gateway ${quote(gateway)} needs at least one net`);
  return nets.map(([net, { address }, at]) => ({
    net,
    netLocation: at.key,
    address,
    addressLocation: at.at('address'),
  }));
}
