import fc from 'fast-check';
import { Agent } from '../../../node/management/agent';
import { MAX_NEIGHBORS, MAX_NETS } from '../../../node/protocols/common/routing';
import { writeChecksum } from '../../../node/wire/checksum';
import { encode } from '../../../node/wire/codec';
import { emitPoll, PASSWORD } from '../../../node/wire/hmp';
import { REPORT } from '../../../node/wire/report';
import { Bench, datagram, ggp, net } from '../../support/bench';

const RUNS = { seed: 823, numRuns: 1500 };
const bytes = fc.uint8Array({ maxLength: 80, size: 'max' }).map((array) => Buffer.from(array));
const update = (sequenceNumber, nets) => ({
  kind: 'update',
  sequenceNumber,
  needUpdate: false,
  groups: [{ distance: 1, nets }],
});

describe.each([
  ['a gateway', 'g', '10.0.0.1', ['ipErrors', 'forGateway', 'toForward']],
  ['a host', 'ha', '10.0.0.9', ['ipErrors', 'forHost']],
])('%s', (_, name, own, fates) => {
  test('counts random bytes, and every truncation of a datagram, as IP errors', () => {
    const bench = new Bench(name).at(15_000);
    const whole = ggp('10.0.0.2', own, update(1, [net('26'), net('128.1')]));
    const inputs = [
      ...fc.sample(bytes, RUNS),
      ...[...whole.keys()].map((length) => whole.subarray(0, length)),
    ];
    expect(bench.moved(() => inputs.forEach((input) => bench.give(0, input)))).toEqual({
      [`${own} ipErrors`]: inputs.length,
      [`${own} bytesIn`]: Buffer.concat(inputs).length,
    });
  });

  test('accounts for each datagram with a valid header and random contents, and can still report', () => {
    const bench = new Bench(name).at(15_000);
    bench.answering.clear();
    const addresses = fc.constantFrom(
      '10.0.0.1',
      '10.0.0.2',
      '10.0.0.9',
      '10.9.9.9',
      '128.9.0.9',
      '0.0.0.0',
      '240.0.0.1',
    );
    const sound = fc
      .tuple(
        addresses,
        addresses,
        fc.constantFrom(1, 3, 17, 20, 253),
        fc.constantFrom(0, 2, 3, 8, 9, 10, 11, 12),
        bytes,
      )
      .map(([source, destination, protocol, type, rest]) => {
        const payload = Buffer.concat([Buffer.of(type), rest]);
        return datagram(
          source,
          destination,
          protocol,
          protocol === 1 && rest.length > 2 ? writeChecksum(payload, 2) : payload,
        );
      });
    const moved = bench.moved(() => fc.sample(sound, RUNS).forEach((input) => bench.give(0, input)));
    const accounted = fates.reduce(
      (sum, fate) => sum + (moved[`${own} ${fate}`] ?? 0),
      moved['dropped.misaddressed'] ?? 0,
    );
    expect(accounted).toBe(RUNS.numRuns);
    expect(moved['dropped.malformed']).toBeGreaterThan(0);
    expect(encode(REPORT, bench.at(100_000).report).length).toBeGreaterThan(0);
  });

  test('counts random bytes on its management port, and answers each poll with random data', () => {
    const bench = new Bench(name);
    const agent = new Agent(bench.station, 1);
    for (const input of fc.sample(bytes, RUNS)) expect(agent.answer(input, 0)).toBeUndefined();
    expect(bench.counters.hmpErrors).toBe(RUNS.numRuns);
    for (const [kind, rest] of fc.sample(fc.tuple(fc.nat(3), bytes), RUNS)) {
      const poll = emitPoll(
        { wanted: 102, subtype: 128, data: Buffer.concat([Buffer.of(kind), rest]) },
        1,
        PASSWORD,
      );
      expect(agent.answer(datagram('1.0.0.2', '1.0.0.1', 20, poll), 0)).toBeDefined();
    }
  });
});

test("a flood of new neighbors and nets stops at the tables' bounds", () => {
  const bench = Bench.up();
  for (let index = 0; index < 300; index++) {
    bench.give(0, ggp(`10.1.${index >> 8}.${index & 255}`, '10.0.0.1', update(1, [])));
  }
  const nets = Array.from({ length: 5000 }, (_, index) => net('192.9.0') + index * 256);
  bench.give(0, ggp('10.0.0.2', '10.0.0.1', update(1, nets)));
  expect(bench.report.neighbors).toHaveLength(MAX_NEIGHBORS);
  expect(bench.report.routes).toHaveLength(MAX_NETS);
});
