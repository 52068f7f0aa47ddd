import fc from 'fast-check';
import { MAX_REASSEMBLIES, MAX_REASSEMBLY_BYTES, Reassembly } from '../../../node/ip/reassembly';
import { fragment } from '../../../node/wire/fragment';
import { parseDatagram } from '../../../node/wire/ip';
import { Bench, datagram, hex } from '../../support/bench';

const parse = (bytes) => parseDatagram(bytes).value;
const piece = (offset, size, more, rest = {}) =>
  datagram('192.5.1.1', '192.5.1.9', 17, Buffer.alloc(size, 1), {
    fragmentOffset: offset / 8,
    moreFragments: more,
    ...rest,
  });

function reassembly() {
  const givenUp = [];
  const made = new Reassembly({ secondMs: 1000, onGivenUp: (why) => givenUp.push(why) });
  return { add: (bytes) => made.add(parse(bytes), 0), givenUp };
}

test("RFC 791's own example: 452 bytes of data for a net of 280", () => {
  const fragments = fragment(
    datagram('10.0.0.1', '10.0.0.2', 6, Buffer.alloc(452), { identification: 111, ttl: 119 }),
    280,
  );
  expect(fragments.map((bytes) => bytes.subarray(0, 10))).toEqual([
    hex('4500 0114 006f 2000 7706'),
    hex('4500 00d8 006f 0020 7706'),
  ]);
});

test('only options with the copied flag are copied to later fragments', () => {
  const options = hex('01 0707 04 00000000 8307 04 0a000001');
  const [first, second] = fragment(
    datagram('10.0.0.1', '10.0.0.2', 6, Buffer.alloc(40), { options }),
    68,
  ).map(parse);
  expect(first.bytes.subarray(20, first.headerBytes)).toEqual(hex('01 0707 04 00000000 8307 04 0a000001 00'));
  expect(second.bytes.subarray(20, second.headerBytes)).toEqual(hex('8307 04 0a000001 00'));
});

test('fragments of fragments, shuffled and repeated, give the datagram back byte for byte', () => {
  const cases = fc.record({
    data: fc.uint8Array({ minLength: 100, maxLength: 3000, size: 'max' }),
    options: fc.constantFrom('', '01', '8307 04 0a000001', `0727 04 ${'00'.repeat(36)}`),
    mtus: fc.array(fc.integer({ min: 68, max: 1000 }), { maxLength: 3 }),
    order: fc.infiniteStream(fc.nat()),
  });
  const property = fc.property(cases, ({ data, options, mtus, order }) => {
    const whole = datagram('10.0.0.1', '10.0.0.2', 17, Buffer.from(data), {
      options: hex(options),
      identification: 9,
      typeOfService: 16,
    });
    let fragments = [whole];
    for (const mtu of [...mtus, 100]) {
      fragments = fragments.flatMap((bytes) => (bytes.length > mtu ? fragment(bytes, mtu) : [bytes]));
      expect(Math.max(...fragments.map(({ length }) => length))).toBeLessThanOrEqual(mtu);
    }
    const [last, ...others] = fragments
      .map((bytes) => [order.next().value, bytes])
      .sort(([a], [b]) => a - b)
      .map(([, bytes]) => bytes);
    const { add } = reassembly();
    expect(new Set([...others, ...others].map(add))).toEqual(new Set(['incomplete']));
    expect(add(last).bytes).toEqual(whole);
  });
  fc.assert(property, { seed: 791, numRuns: 200 });
});

test.each([
  ['its length is not a multiple of 8, and it is not the last', [piece(0, 9, true)]],
  ['it ends past 65,535', [piece(65_512, 8, false)]],
  ['it is a second last fragment, with a different end', [piece(16, 8, false), piece(32, 8, false)]],
  ['it lies after the last fragment', [piece(16, 8, false), piece(24, 8, true)]],
  ['it is marked as the last, but later data has arrived', [piece(32, 8, true), piece(8, 8, false)]],
])('an invalid fragment is rejected: %s', (_, pieces) => {
  expect(pieces.map(reassembly().add).at(-1)).toBe('bad');
});

test('two fragments in order are reassembled, and their buffer space is freed', () => {
  const whole = datagram(
    '10.0.0.1',
    '10.0.0.2',
    17,
    Buffer.from(Array.from({ length: 60_001 }, (_, n) => n % 251)),
    {
      options: hex('01 0707 04 00000000'),
    },
  );
  const [first, last] = fragment(whole, 50_000);
  const { add, givenUp } = reassembly();
  for (let turn = 0; turn < 100; turn++) {
    expect(add(first)).toBe('incomplete');
    expect(add(last).bytes.equals(whole)).toBe(true);
  }
  expect(givenUp).toEqual([]);
});

test('an overlapping fragment overrides the first, and the received buffers are not modified', () => {
  const { add } = reassembly();
  const first = piece(0, 24, true);
  const overlap = piece(8, 8, true).fill(2, 20);
  expect([first, overlap].map(add)).toEqual(['incomplete', 'incomplete']);
  expect(add(piece(24, 1, false)).payload).toEqual(Buffer.alloc(25, 1).fill(2, 8, 16));
  expect(first).toEqual(piece(0, 24, true));
});

test('memory is bounded, by count and by size', () => {
  const flood = (offset, count) => {
    const { add, givenUp } = reassembly();
    for (let identification = 0; identification < count; identification++)
      add(piece(offset, 8, true, { identification }));
    return count - givenUp.filter((why) => why === 'evicted').length;
  };
  expect(flood(0, 3000)).toBe(MAX_REASSEMBLIES);
  expect(flood(64_000, 200)).toBe(Math.floor(MAX_REASSEMBLY_BYTES / 64_008));
});

test('a host waits 15 s, or the time to live if that is longer, and sends time exceeded only with fragment zero', () => {
  const bench = new Bench('hc');
  bench.give(0, piece(0, 8, true, { identification: 1, ttl: 3 }));
  bench.give(0, piece(0, 8, true, { identification: 2, ttl: 40 }));
  bench.give(0, piece(8, 8, true, { identification: 3, ttl: 3 }));
  expect(
    bench
      .at(60_000)
      .take()
      .map(({ atMs, ip }) => [atMs, ...ip.payload.subarray(0, 2)]),
  ).toEqual([
    [15_000, 11, 1],
    [40_000, 11, 1],
  ]);
  expect(bench.counters['reassembly.timedOut']).toBe(3);
});
