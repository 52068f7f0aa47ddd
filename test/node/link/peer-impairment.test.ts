import { Link } from '../../../node/link/link';
import { splitFaults } from '../../../node/runtime/netem/fault-split';
import { NO_FAULTS, NO_IMPAIRMENT } from '../../../node/wire/command';

const [SELF, A, B] = [0x0a000001, 0x0a000002, 0x0a000003];
const CONFIG = {
  net: 'n',
  address: '10.0.0.1',
  mtu: 1500,
  stations: { '10.0.0.1': 'self', '10.0.0.2': 'a', '10.0.0.3': 'b' },
};
const CUT_FROM_A = { address: SELF, direction: 'out', peer: A };

const impairment = (values) => ({ ...NO_IMPAIRMENT, address: SELF, ...values });
const faults = (shared, ...ofPeers) => ({
  ...NO_FAULTS,
  impairments: shared ? [impairment(shared)] : [],
  peerImpairments: ofPeers.map(impairment),
});

function impairedLink(command) {
  const [carried, fates] = [[], []];
  const clock = { nowMs: 0 };
  const link = new Link(
    CONFIG,
    (to, bytes) => carried.push({ to, bytes, atMs: clock.nowMs }) > 0,
    () => 0,
    clock,
  );
  link.onFate = (_to, _bytes, fate) => fates.push(fate);
  link.setFaults(command);
  const send = (...destinations) => destinations.forEach((to) => link.transmit(to, Buffer.alloc(100)));
  /** Runs the link until it is empty. Returns the destination and the time of each datagram that left. */
  function drain() {
    while (link.nextDeadline() < Infinity) link.onTime((clock.nowMs = link.nextDeadline()));
    return carried.map(({ to, atMs }) => [to, atMs]);
  }
  return { link, send, drain, carried, fates };
}

test('each peer has a queue and a limit of its own', () => {
  const { send, drain } = impairedLink(
    faults(undefined, { peer: A, bitsPerSecond: 8000, limit: 2 }, { peer: B, delayMs: 30 }),
  );
  send(A, A, A, B);
  expect(drain()).toEqual([
    [B, 30],
    [A, 100],
    [A, 200],
  ]);
});

test("an impaired peer still shares the interface's rate", () => {
  const { send, drain } = impairedLink(faults({ bitsPerSecond: 8000 }, { peer: A, delayMs: 30 }));
  send(A, B, B);
  expect(drain()).toEqual([
    [B, 100],
    [B, 200],
    [A, 300],
  ]);
});

test('a late timer loses no datagram to the shared limit', () => {
  const { link, send, carried } = impairedLink(
    faults({ delayMs: 10, limit: 1 }, { peer: A, delayMs: 200 }, { peer: B, delayMs: 100 }),
  );
  send(A, B);
  link.onTime(1000);
  expect(carried.map(({ to }) => to)).toEqual([B, A]);
});

test('two impairments corrupt, duplicate and count a datagram only once', () => {
  const both = { corruptPercent: 100, duplicatePercent: 100 };
  const { send, carried, fates } = impairedLink(faults(both, { peer: A, ...both }));
  send(A);
  expect(carried.map(({ bytes }) => bytes[0])).toEqual([1, 1]);
  expect(fates).toEqual(['corrupted']);
});

test('only the impaired peer leaves the fast path, until its healed queue is empty', () => {
  const { link, send, drain } = impairedLink(faults(undefined, { peer: A, delayMs: 30 }));
  send(A);
  link.setFaults(NO_FAULTS);
  expect([link.isClear(A), link.isClear(B)]).toEqual([false, true]);
  expect(drain()).toEqual([[A, 30]]);
  expect(link.isClear(A)).toBe(true);
});

test.each([
  ['a pause', { paused: true }],
  ['a cut', { cuts: [CUT_FROM_A] }],
])("%s loses what waits in a peer's queue", (_, more) => {
  const command = faults(undefined, { peer: A, delayMs: 30 });
  const { link, send, drain } = impairedLink(command);
  send(A);
  link.setFaults({ ...command, ...more });
  expect(drain()).toEqual([]);
});

test("beside a peer's impairment, netem only delays, and the node keeps the chances and the cuts", () => {
  const chances = { lossPercent: 10, duplicatePercent: 20 };
  const command = { ...faults({ ...chances, delayMs: 40 }, { peer: A, delayMs: 30 }), cuts: [CUT_FROM_A] };
  const { kernel, node } = splitFaults(command, [CONFIG], { carrierOf: String, deviceOf: () => 'eth0' });
  expect(kernel.get('eth0').shape).toEqual(impairment({ delayMs: 40 }));
  expect(node).toEqual({ ...command, impairments: [impairment(chances)] });
});
