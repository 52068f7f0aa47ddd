// IEN 196 gives its update no format, so this one is ours. Its other messages are IEN 109's.
import { netBytes, type Net } from '../../wire/address';
import { decode, encode, flag, list, netNumber, struct, u16, u32, u8 } from '../../wire/codec';
import { withOwnUpdate } from '../../wire/ggp';
import { accept } from '../../wire/parsed';

/** The first type that no generation uses. */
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

/** The most bytes that an update about these nets can take, from a gateway with so many neighbors. */
export function largestIen196Update(nets: readonly Net[], neighbors: number, distances: number): number {
  // A group for each set of next hops at each distance. An attached net has one of its own.
  const groups = Math.min(nets.length, (2 ** neighbors - 1) * distances + Math.min(nets.length, 255));
  const numbers = nets.reduce((sum, net) => sum + netBytes(net), 0);
  return HEAD_BYTES + groups * (GROUP_HEAD_BYTES + 4 * Math.max(1, neighbors)) + numbers;
}
