// IEN 196 defines no format for its update, so this format is our own. Its other messages are those of IEN 109.
import { netBytes, type Net } from '../../wire/address';
import { decode, encode, flag, list, netNumber, struct, u16, u32, u8 } from '../../wire/codec';
import { accept } from '../../wire/parsed';
import { withOwnUpdate } from '../distance-vector/codec';

/** The first gateway type that no other generation uses. */
const UPDATE_TYPE = 13;
const HEAD_BYTES = 7;
const GROUP_HEAD_BYTES = 4;

const UPDATE = struct({
  type: u8,
  unused: u8,
  sequenceNumber: u16,
  needUpdate: flag,
  groups: list(struct({ distance: u8, next: list(u32, u8), nets: list(netNumber) })),
});

export const IEN196 = withOwnUpdate(UPDATE_TYPE, {
  parse(bytes) {
    const parsed = decode(UPDATE, bytes);
    if (!parsed.ok) return parsed;
    const { sequenceNumber, needUpdate, groups } = parsed.value;
    return accept({ kind: 'update', sequenceNumber, needUpdate, groups });
  },
  emit: ({ sequenceNumber, needUpdate, groups }) =>
    encode(UPDATE, {
      type: UPDATE_TYPE,
      unused: 0,
      sequenceNumber,
      needUpdate,
      groups: Array.from(groups, ({ distance, next = [], nets }) => ({ distance, next, nets })),
    }),
});

/** The most bytes that an update about these nets can need, given the numbers of neighbors and of different distances. */
export function largestIen196Update(nets: readonly Net[], neighbors: number, distances: number): number {
  // There can be a group for each set of next hops at each distance, and one for each attached net.
  const groups = Math.min(nets.length, (2 ** neighbors - 1) * distances + Math.min(nets.length, 255));
  const netNumberBytes = nets.reduce((sum, net) => sum + netBytes(net), 0);
  return HEAD_BYTES + groups * (GROUP_HEAD_BYTES + 4 * Math.max(1, neighbors)) + netNumberBytes;
}
