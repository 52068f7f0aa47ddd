import { decode, encode } from '../../../node/wire/codec';
import { COMMAND, NO_FAULTS } from '../../../node/wire/command';
import { emitPoll, parseHmp, parsePoll } from '../../../node/wire/hmp';
import { REPORT } from '../../../node/wire/report';
import { hex } from '../../support/bench';

test('a poll for routing is written and read in the format of RFC 869', () => {
  const bytes = hex('04 64 00 00 0001 1234 e366  06 00');
  const poll = { wanted: 6, subtype: 0, data: Buffer.alloc(0) };
  expect(emitPoll(poll, 1, 0x1234)).toEqual(bytes);
  const message = parseHmp(bytes).value;
  expect(message).toMatchObject({
    systemType: 4,
    messageType: 100,
    sequenceNumber: 1,
    passwordOrReturned: 0x1234,
  });
  expect(parsePoll(message.body).value).toEqual(poll);
});

test('an answer of odd length is summed as if a zero followed', () => {
  const bytes = hex(`04 06 00 00 0005 0001 1a83  03eb  02 c0 0a010005 80090001  01 80 0a020019
    03  0a 00 00  8009 00 00  c00501 01 01`);
  expect(parseHmp(bytes).value).toMatchObject({
    messageType: 6,
    sequenceNumber: 5,
    passwordOrReturned: 1,
    more: false,
  });
  expect(parseHmp(bytes.fill(2, bytes.length - 1)).reason).toBe('checksum');
});

test('a report has the documented layout, carries all 64 bits, and is refused when cut short', () => {
  const report = {
    bootId: 7,
    phase: 'running',
    clockMs: 1,
    counters: [{ name: 'n', value: 2n ** 64n - 2n }],
    interfaces: [{ address: 0x0a000001, state: 'up', counters: [] }],
    neighbors: [],
    routes: [{ net: 0x80090000, distance: 2, via: [0x0a000002] }],
    firstHop: 0,
    pings: [],
    sources: [],
    sinks: [],
    events: [],
    echoes: [{ id: 9, outcome: 'reply', from: 0x0a000002, rttMs: 2 }],
    marks: [{ id: 3, reached: 1, beyond: 2 }],
    traces: [{ id: 7, addresses: [0x0a000001] }],
    matrix: [{ source: 1, destination: 2, protocol: 3, there: 1, back: 2 }],
    timing: {
      faultsMs: 1,
      olderMs: 2,
      changes: [{ kind: 'route', address: 0x80090000, atMs: 1 }],
      stalls: [{ endMs: 2, ms: 1 }],
    },
    watched: [],
  };
  const bytes =
    hex(`00000007 01 3ff0000000000000  0001 01 6e fffffffffffffffe  0001 0a000001 02 7570 0000  0000
    0001 80090000 02 0001 0a000002  00000000  0000 0000 0000 0000
    0001 0009 05 7265706c79 0a000002 4000000000000000  0001 00000003 3ff0000000000000 4000000000000000
    0001 00000001 00000002 03 3ff0000000000000 4000000000000000
    0001 00000007 0001 0a000001`);
  const timing = hex(`3ff0000000000000 4000000000000000  0001 03 80090000 3ff0000000000000
    0001 4000000000000000 3ff0000000000000`);
  const whole = Buffer.concat([bytes, timing]);
  // The gateways that the operations center polls follow, and two empty lists: the flows that source quench slows.
  expect(encode(REPORT, { ...report, watched: report.interfaces })).toEqual(
    Buffer.concat([whole, hex('0001 0a000001 02 7570 0000  0000 0000')]),
  );
  expect(decode(REPORT, whole).value).toEqual(report);
  expect(decode(REPORT, bytes).value).toEqual({
    ...report,
    timing: { faultsMs: 0, olderMs: 0, changes: [], stalls: [] },
  });
  for (let length = 0; length < whole.length; length++)
    expect(decode(REPORT, whole.subarray(0, length)).ok).toBe(length === bytes.length);
});

test('a command has the documented layout, and may end after its cuts', () => {
  const cuts = [{ address: 0x0a000001, direction: 'out', peer: 0 }];
  const impairment = {
    address: 0x0a000001,
    delayMs: 1,
    jitterMs: 2,
    lossPercent: 4,
    corruptPercent: 8,
    duplicatePercent: 16,
    reorderPercent: 32,
    bitsPerSecond: 64,
    limit: 5,
  };
  const command = {
    kind: 'faults',
    cuts,
    impairments: [impairment],
    down: [0x0b000001],
    paused: true,
    injector: 'netem',
    ceased: [0x0a000002],
    lies: [{ net: 0x80090000, distance: 3 }],
    peerImpairments: [{ ...impairment, limit: 6, peer: 0x0a000003 }],
    stations: [{ address: 0x0a000004, isDead: true }],
  };
  const bytes =
    hex(`00  0001 0a000001 02 00000000  0001 0a000001 3ff0000000000000 4000000000000000 4010000000000000
    4020000000000000 4030000000000000 4040000000000000 4050000000000000 00000005  0001 0b000001  01 01  0001 0a000002
    0001 0a000001 3ff0000000000000 4000000000000000 4010000000000000
    4020000000000000 4030000000000000 4040000000000000 4050000000000000 00000006 0a000003  0001 80090000 03
    0001 0a000004 01`);
  expect(encode(COMMAND, command)).toEqual(bytes);
  expect(decode(COMMAND, bytes).value).toEqual(command);
  expect(decode(COMMAND, bytes.subarray(0, 12)).value).toEqual({ ...NO_FAULTS, cuts });
  expect(decode(COMMAND, bytes.subarray(0, 92)).value).toMatchObject({
    ceased: [0x0a000002],
    peerImpairments: [],
  });
});

test.each([0, -1, NaN, Infinity])('a command with an interval of %d is refused', (intervalMs) => {
  const command = {
    kind: 'send',
    id: 1,
    to: 1,
    count: 1,
    intervalMs,
    size: 8,
    ttl: 1,
    dontFragment: false,
    protocol: 253,
    options: [],
    information: false,
    addressed: [],
    quench: false,
  };
  expect(decode(COMMAND, encode(COMMAND, command))).toEqual({ ok: false, reason: 'out-of-range' });
});
