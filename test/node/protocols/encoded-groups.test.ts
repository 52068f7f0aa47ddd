import fc from 'fast-check';
import { EncodedGroups } from '../../../node/protocols/distance-vector/encoded-groups';
import { RFC_823 } from '../../../node/protocols/ggp/codec';
import { emitGgp, parseGgp } from '../../../node/wire/ggp';

/**
 * Parses an update byte by byte, following RFC 823 Appendix A. Returns each entry as one number (its
 * distance, then its net), or the reason why the update is invalid.
 */
function read(update) {
  const bytes = [...update.subarray(6)];
  const entries = [];
  for (let groups = update[5]; groups > 0; groups--) {
    if (bytes.length < 2) return 'truncated';
    const [distance, count] = bytes.splice(0, 2);
    for (let nets = count; nets > 0; nets--) {
      if (bytes[0] >= 224) return 'net-class';
      const size = bytes[0] >= 192 ? 3 : bytes[0] >= 128 ? 2 : 1;
      if (bytes.length < size) return 'truncated';
      entries.push(Buffer.of(distance, ...bytes.splice(0, size), 0, 0).readUInt32BE());
    }
  }
  return entries;
}

const entriesOf = (groups) =>
  [...groups].flatMap(({ distance, nets }) => nets.map((net) => distance * 2 ** 24 + net / 256));
const listed = (entries) => entries.map(({ distance, net }) => distance * 2 ** 24 + net / 256);
const ascending = (entries) => entries.toSorted((a, b) => a - b);

test('an update is checked and read as Appendix A says, and the changes turn an earlier one into it', () => {
  const net = fc.constantFrom([1], [2], [127], [128, 2], [191, 224], [192, 1, 2], [223, 255, 255]);
  const group = fc
    .tuple(fc.constantFrom(0, 1, 2, 200), fc.array(net, { maxLength: 4 }))
    .map(([distance, nets]) => [distance, nets.length, ...nets.flat()]);
  const cases = fc.record({
    groups: fc.array(group, { maxLength: 14, size: 'max' }),
    edits: fc.array(fc.tuple(fc.nat(14), fc.nat(1), fc.array(group, { maxLength: 1 })), { maxLength: 3 }),
    damage: fc.constantFrom('none', 'none', 'cut', 'byte', 'count'),
    at: fc.nat(),
    byte: fc.constantFrom(0, 1, 3, 128, 192, 224),
  });
  const update = (groups) => Buffer.of(12, 0, 0, 1, 0, groups.length, ...groups.flat());
  const seen = new Set();
  const property = fc.property(cases, ({ groups, edits, damage, at, byte }) => {
    const before = update(groups);
    let after = update(edits.reduce((all, [at, gone, added]) => all.toSpliced(at, gone, ...added), groups));
    if (damage === 'cut') after = after.subarray(0, 6 + (at % (after.length - 5)));
    if (damage === 'byte') after[6 + (at % (after.length - 5))] = byte;
    if (damage === 'count') after[5] = at % 16;

    const earlier = RFC_823.parse(before).value.groups;
    const parsed = RFC_823.parse(after);
    expect(parsed.ok ? entriesOf(parsed.value.groups) : parsed.reason).toEqual(read(after));
    const plain = parseGgp(after);
    expect(plain.ok ? entriesOf(plain.value.groups) : plain.reason).toEqual(read(after));
    seen.add(parsed.reason ?? 'sound');
    expect(entriesOf(earlier)).toEqual(read(before));
    if (!parsed.ok) return;
    const { added, removed } = earlier.changesTo(parsed.value.groups);
    expect(ascending([...read(before), ...listed(added)])).toEqual(
      ascending([...read(after), ...listed(removed)]),
    );
  });
  fc.assert(property, { seed: 823, numRuns: 1500 });
  expect(seen).toEqual(new Set(['sound', 'truncated', 'net-class']));
});

test('a parsed message stays valid when its buffer is reused', () => {
  const [update, echo] = [Buffer.of(12, 0, 0, 1, 0, 1, 2, 1, 10), Buffer.of(8, 1, 2, 3)];
  const [{ groups }, { remainder }] = [RFC_823.parse(update).value, RFC_823.parse(echo).value];
  update.fill(0);
  echo.fill(0);
  expect([...groups]).toEqual([{ distance: 2, nets: [10 * 2 ** 24] }]);
  expect([...remainder]).toEqual([1, 2, 3]);
});

test('only the entries that differ are listed', () => {
  const update = (...groups) => Buffer.of(12, 0, 0, 1, 0, groups.length, ...groups.flat());
  const before = update([0, 1, 10], [1, 2, 11, 12], [2, 1, 13], [4, 1, 14]);
  const earlier = RFC_823.parse(before).value.groups;
  const after = update([0, 1, 10], [1, 1, 11], [2, 1, 13], [3, 1, 12], [4, 1, 14]);
  const { added, removed } = earlier.changesTo(RFC_823.parse(after).value.groups);
  expect(listed(added)).toEqual([0x030c0000]);
  expect(listed(removed)).toEqual([0x010c0000]);
});

const emit = (groups, emitWith = RFC_823.emit) =>
  emitWith({ kind: 'update', sequenceNumber: 1, needUpdate: false, groups });

test('groups that are edited split at 255 nets, and join again', () => {
  const entryOf = (distance, n) =>
    distance * 2 ** 24 + (n < 9 ? (n + 1) * 2 ** 16 : n < 400 ? 2 ** 23 + n * 256 : 0xc00000 + n);
  const run = fc.tuple(
    fc.constantFrom(0, 1, 130, 254),
    fc.nat(400),
    fc.constantFrom(1, 2, 254, 255, 256, 511),
  );
  const property = fc.property(fc.array(fc.array(run, { maxLength: 3 }), { maxLength: 8 }), (edits) => {
    let groups = EncodedGroups.EMPTY;
    const held = new Set();
    for (const runs of edits) {
      const changes = new Set(
        runs.flatMap(([distance, from, length]) =>
          Array.from({ length }, (_, n) => entryOf(distance, from + n)),
        ),
      );
      const [removed, added] = [[], []];
      for (const each of changes) {
        const entry = { distance: each >>> 24, net: (each << 8) >>> 0 };
        (held.has(each) ? removed : added).push(entry);
        if (!held.delete(each)) held.add(each);
      }
      groups = groups.with({ removed, added });
      const bytes = emit(groups);
      expect(read(bytes).join()).toBe(ascending([...held]).join());
      const counts = [0, 1, 130, 254].map(
        (distance) => [...held].filter((each) => each >>> 24 === distance).length,
      );
      expect(bytes[5]).toBe(counts.reduce((sum, count) => sum + Math.ceil(count / 255), 0));
    }
  });
  fc.assert(property, { seed: 823, numRuns: 60 });
});

test('the groups past the 255th are left out', () => {
  const groups = Array.from({ length: 300 }, (_, n) => ({ distance: n % 2, nets: [2 ** 31 + n * 2 ** 16] }));
  const bytes = emit(groups);
  expect(read(bytes)).toEqual(entriesOf(groups.slice(0, 255)));
  expect(bytes).toHaveLength(6 + 255 * 4);
  expect(emit(groups, emitGgp)).toEqual(bytes);
});
