import fc from 'fast-check';
import { emitGgp, RFC_823 } from '../../../node/wire/ggp';
import { Packed } from '../../../node/wire/packed';
import { toggle } from '../../../node/wire/toggle';

/** Appendix A, a byte at a time: each claim as [distance, the net's bytes], or why there are none. */
function read(update) {
  const bytes = [...update.subarray(6)];
  const claims = [];
  for (let groups = update[5]; groups > 0; groups--) {
    if (bytes.length < 2) return 'truncated';
    const [distance, count] = bytes.splice(0, 2);
    for (let nets = count; nets > 0; nets--) {
      if (bytes[0] >= 224) return 'net-class';
      const size = bytes[0] >= 192 ? 3 : bytes[0] >= 128 ? 2 : 1;
      if (bytes.length < size) return 'truncated';
      claims.push(Buffer.of(distance, ...bytes.splice(0, size), 0, 0).readUInt32BE());
    }
  }
  return claims;
}

const claimsOf = (groups) =>
  [...groups].flatMap(({ distance, nets }) => nets.map((net) => distance * 2 ** 24 + net / 256));
const listed = ({ items, length }) => [...items.subarray(0, length)];
const ascending = (claims) => claims.toSorted((a, b) => a - b);

test('an update is judged and read the same beside any earlier one, and the lists are the difference', () => {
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

    const earlier = RFC_823.parse(before).value.groups.keptIn(Packed.empty());
    const parsed = RFC_823.parse(after, earlier);
    expect(parsed.ok ? claimsOf(parsed.value.groups) : parsed.reason).toEqual(read(after));
    seen.add(parsed.reason ?? 'sound');
    expect(claimsOf(earlier)).toEqual(read(before));
    if (!parsed.ok) return;
    const { made, withdrawn } = parsed.value.groups;
    expect(ascending([...read(before), ...listed(made)])).toEqual(
      ascending([...read(after), ...listed(withdrawn)]),
    );
    expect(claimsOf(parsed.value.groups.keptIn(earlier))).toEqual(read(after));
  });
  fc.assert(property, { seed: 823, numRuns: 1500 });
  expect(seen).toEqual(new Set(['sound', 'truncated', 'net-class']));
});

test('only the claims that differ are listed', () => {
  const update = (...groups) => Buffer.of(12, 0, 0, 1, 0, groups.length, ...groups.flat());
  const before = update([0, 1, 10], [1, 2, 11, 12], [2, 1, 13], [4, 1, 14]);
  const earlier = RFC_823.parse(before).value.groups.keptIn(Packed.empty());
  const after = update([0, 1, 10], [1, 1, 11], [2, 1, 13], [3, 1, 12], [4, 1, 14]);
  const { made, withdrawn } = RFC_823.parse(after, earlier).value.groups;
  expect(listed(made)).toEqual([0x030c0000]);
  expect(listed(withdrawn)).toEqual([0x010c0000]);
});

test('bytes that differ only as zero and minus zero do are not taken for the same', () => {
  const head = [12, 0, 0, 1, 0, 4, 0, 0, 0, 0, 0, 0, 0];
  const earlier = RFC_823.parse(Buffer.of(...head, 0)).value.groups.keptIn(Packed.empty());
  expect(RFC_823.parse(Buffer.of(...head, 128), earlier)).toEqual({ ok: false, reason: 'truncated' });
});

const emit = (groups) => emitGgp({ kind: 'update', sequenceNumber: 1, needUpdate: false, groups });

test('groups that are edited in place split at 255 nets, and join again', () => {
  const claim = (distance, n) =>
    distance * 2 ** 24 + (n < 9 ? (n + 1) * 2 ** 16 : n < 400 ? 2 ** 23 + n * 256 : 0xc00000 + n);
  const run = fc.tuple(
    fc.constantFrom(0, 1, 130, 254),
    fc.nat(400),
    fc.constantFrom(1, 2, 254, 255, 256, 511),
  );
  const property = fc.property(fc.array(fc.array(run, { maxLength: 3 }), { maxLength: 8 }), (edits) => {
    let groups = Packed.empty();
    const held = new Set();
    for (const runs of edits) {
      const changes = new Set(
        runs.flatMap(([distance, from, length]) =>
          Array.from({ length }, (_, n) => claim(distance, from + n)),
        ),
      );
      for (const each of changes) if (!held.delete(each)) held.add(each);
      groups = toggle(groups, Uint32Array.from(changes).sort(), changes.size);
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
  expect(read(bytes)).toEqual(claimsOf(groups.slice(0, 255)));
  expect(bytes).toHaveLength(6 + 255 * 4);
});
