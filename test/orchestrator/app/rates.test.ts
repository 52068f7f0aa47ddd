import { historyLimit } from '../../../node/management/history';
import { ratesOf } from '../../../orchestrator/app/live/rates';

const at = (seconds, counters) => ({
  state: 'up',
  sampledAt: seconds * 1000,
  clockMs: seconds * 1000,
  counters: new Map(Object.entries(counters).map(([name, value]) => [name, BigInt(value)])),
});

test('a rate is the growth since the entry nearest to the start of the window, over the real time between them', () => {
  const history = [at(13, { a: 999 }), at(3, { a: 90 }), at(2, { a: 20 }), at(1, { a: 0 })];
  expect(ratesOf(at(12.4, { a: 124, late: 52 }), history, 10_000)).toEqual(
    new Map([
      ['a', 10],
      ['late', 5],
    ]),
  );
});

test('counts above 2^53 are subtracted exactly', () => {
  const big = 2n ** 60n;
  expect(ratesOf(at(2, { a: big + 3n }), [at(0, { a: big })], 2000)).toEqual(new Map([['a', 1.5]]));
});

test.each([
  [[], 'its history covers only 0ms of the 10s'],
  [[at(20, { a: 5 }), at(10.5, { a: 0 })], 'its history covers only 9.5s of the 10s'],
  [[at(15, { a: 1 }), at(2, { a: 0 })], 'it was down or was not sampled 10s before its last sample'],
  [[at(10, { a: 6 })], 'its counters have started again'],
])('a history that cannot give the rate gives the reason: %#', (history, reason) => {
  expect(ratesOf(at(20, { a: 5 }), history, 10_000)).toBe(reason);
});

test('the history of a lab of any size stays within 64 MiB', () => {
  const names = Array.from({ length: 400 }, (_, index) => `neighbor.g${index}.backbone.updatesReceived`);
  const entry = at(0, Object.fromEntries(names.map((name) => [name, 2n ** 63n])));
  // Redis stores such a number in 10 bytes, and needs 2 more for a short name.
  const entryBytes = names.join('').length + names.length * 12;
  expect(historyLimit(entry, 6)).toBe(150);
  for (const nodes of [50, 200, 1000])
    expect(historyLimit(entry, nodes) * nodes * entryBytes).toBeLessThanOrEqual(64 * 2 ** 20);
});
