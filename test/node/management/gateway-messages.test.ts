import { Agent } from '../../../node/management/agent';
import { NameDirectory } from '../../../node/management/directory';
import { SampleAccumulator } from '../../../node/management/sample-accumulator';
import { toAddress } from '../../../node/wire/address';
import { decode } from '../../../node/wire/codec';
import { emitPoll, parseHmpDatagram } from '../../../node/wire/hmp';
import { MATRIX, ROUTING, STATUS, THROUGHPUT, TRAPS } from '../../../node/wire/hmp-gateway';
import { Bench, BENCH, datagram, ggp, hex, net } from '../../support/bench';

const [STATUS_TYPE, THROUGHPUT_TYPE, MATRIX_TYPE, PARAMETERS_TYPE, ROUTING_TYPE, CONTROL] = [
  2, 3, 4, 5, 6, 102,
];
const MINUTE = 60_000;
const fromHost = (destination, protocol = 17, more?) =>
  datagram('10.0.0.9', destination, protocol, Buffer.alloc(10), more);

function polled(bench = Bench.up()) {
  const agent = new Agent(bench.station, 1, 1982);
  let last = 0;
  const poll = (wanted, { subtype = 0, data = '', number = ++last, password = 1982 } = {}) => {
    const answer = agent.answer(
      datagram(
        '198.18.0.3',
        '198.18.0.4',
        20,
        emitPoll({ wanted, subtype, data: hex(data) }, number, password),
      ),
      bench.nowMs,
    );
    return answer && parseHmpDatagram(answer).value.message;
  };
  const read = (codec, wanted) => decode(codec, poll(wanted).body).value;
  const error = (...args) => {
    const { messageType, body } = poll(...args);
    return messageType === 101 && body.readUInt16BE(0);
  };
  return { bench, agent, poll, read, error };
}

test('status shows the current interfaces, their queues, and neighbors', () => {
  const { bench, read } = polled(Bench.up(BENCH.replace('mtu: 576', 'mtu: 576, rate: 8kbit')));
  bench.answering.delete('10.0.0.2');
  bench.at(3 * MINUTE + 5000).give(0, fromHost('128.9.0.9'));
  expect(read(STATUS, STATUS_TYPE)).toMatchObject({
    version: 1003,
    minutesSinceRestart: 3,
    flags: 0x6000,
    bytesInUse: 30,
    interfaces: [
      { flags: 0x80, queued: 0, minutesSinceChange: 2 },
      { queued: 1, bufferBytes: 576, address: toAddress('128.9.0.1') },
      {},
    ],
    neighbors: [{ address: toAddress('10.0.0.2'), up: false }, { up: true }],
  });
});

test('every counter of RFC 823 §4.2 increases, and appears only in the throughput message of its interval', () => {
  const text = BENCH.replace('mtu: 576', 'rate: 56kbit, queue: 1');
  const { bench, read, poll, error } = polled(Bench.up(text).at(20_000));
  expect(error(THROUGHPUT_TYPE)).toBe(1);
  const update = {
    kind: 'update',
    sequenceNumber: 1,
    needUpdate: false,
    groups: [{ distance: 0, nets: [net('26')] }],
  };
  bench.give(1, ggp('128.9.0.2', '128.9.0.1', update));
  for (const bytes of [
    hex('00'),
    ...['99.0.0.1', '99.0.0.1', '192.5.1.77', '10.0.0.3', '26.0.0.1', '26.0.0.1', '10.0.0.2'].map((to) =>
      fromHost(to),
    ),
  ])
    bench.give(0, bytes);
  bench.carrierHasRoom = false;
  bench.give(2, datagram('192.5.1.9', '10.0.0.2', 17, hex('00')));
  bench.carrierHasRoom = true;

  bench.at(MINUTE);
  const { hostUnreachable, netUnreachable, interfaces, neighbors } = read(THROUGHPUT, THROUGHPUT_TYPE);
  expect([hostUnreachable, netUnreachable]).toEqual([1, 2]);
  const unmoved = (blocks) =>
    Object.keys(blocks[0]).filter((name) => blocks.every((block) => block[name] === 0));
  expect([unmoved(interfaces), unmoved(neighbors)]).toEqual([['droppedInput'], []]);
  expect(interfaces[0]).toMatchObject({ ipErrors: 1, toForward: 7, looped: 2, toHosts: 1, droppedFlow: 1 });

  expect([poll(THROUGHPUT_TYPE).sequenceNumber, poll(THROUGHPUT_TYPE).sequenceNumber]).toEqual([1, 1]);
  bench.at(2 * MINUTE);
  expect([poll(THROUGHPUT_TYPE).sequenceNumber, read(THROUGHPUT, THROUGHPUT_TYPE).netUnreachable]).toEqual([
    2, 0,
  ]);
});

test('the matrix counts both directions of a pair, is sent in parts, and reports how much did not fit', () => {
  const { bench, poll } = polled();
  for (const bytes of [fromHost('128.9.0.9'), fromHost('128.9.0.9')]) bench.give(0, bytes);
  bench.give(1, datagram('128.9.0.9', '10.0.0.9', 17, hex('00')));
  for (let host = 0; host < 300; host++)
    bench.give(0, datagram(`26.0.${host >> 8}.${host & 255}`, '128.9.0.9', 6, hex('00')));
  bench.at(MINUTE);
  const answers = [poll(MATRIX_TYPE)];
  expect(poll(MATRIX_TYPE, { number: answers[0].passwordOrReturned })).toEqual(answers[0]);
  while (answers.at(-1).more) answers.push(poll(MATRIX_TYPE));
  const parts = answers.map(({ body }) => decode(MATRIX, body).value);
  expect(parts.map(({ entries }) => entries.length)).toEqual([...Array(8).fill(29), 24]);
  expect(parts[0]).toMatchObject({ lost: 45, minutes: 1 });
  expect(parts[0].entries[0]).toMatchObject({
    source: toAddress('10.0.0.9'),
    protocol: 17,
    there: 2,
    back: 1,
  });
});

test('the routing message gives each next hop as an index, and still lists an unreachable net', () => {
  const { bench, read } = polled();
  const update = (sequenceNumber, ...nets) => ({
    kind: 'update',
    sequenceNumber,
    needUpdate: false,
    groups: [{ distance: 2, nets: nets.map(net) }],
  });
  for (const each of [update(1, '26', '27'), update(2, '26')])
    bench.give(1, ggp('128.9.0.2', '128.9.0.1', each));
  expect(read(ROUTING, ROUTING_TYPE).routes.slice(2)).toEqual([
    { net: net('192.5.1'), hops: 0, neighbor: 0 },
    { net: net('26'), hops: 3, neighbor: 2 },
    { net: net('27'), hops: 0xff, neighbor: 0 },
  ]);
});

test('parameters are set together, read back, and take effect', () => {
  const { bench, poll, read, error } = polled();
  expect(poll(CONTROL, { subtype: 4, data: '0002 0005 0003 0000' })).toMatchObject({
    messageType: CONTROL,
    body: hex(''),
  });
  expect(poll(PARAMETERS_TYPE, { subtype: 4 }).body).toEqual(hex('0001 0001 0002 0005 0003 0000'));
  poll(CONTROL, { subtype: 3, data: '0001 0000' });
  for (const protocol of [1, 6]) bench.give(0, fromHost('128.9.0.9', protocol));
  bench.at(5 * MINUTE);
  expect([error(MATRIX_TYPE), error(THROUGHPUT_TYPE), read(STATUS, STATUS_TYPE).flags]).toEqual([
    1, 1, 0x2000,
  ]);
  bench.at(6 * MINUTE);
  expect(read(MATRIX, MATRIX_TYPE)).toMatchObject({ minutes: 5, entries: [{ protocol: 6 }] });
});

test.each([
  [7, {}, 2],
  [STATUS_TYPE, { subtype: 1 }, 3],
  [PARAMETERS_TYPE, { subtype: 2 }, 3],
  [CONTROL, { subtype: 3, data: '0001 0000 0003 0001' }, 4],
  [CONTROL, { subtype: 3, data: '0001 0000 0002 0000' }, 5],
  [CONTROL, { subtype: 3, data: '0001 0000 0002' }, 6],
])('a poll for type %d with %j gets error %d, and changes nothing', (wanted, more, code) => {
  const { error, read } = polled();
  expect([error(wanted, more), read(STATUS, STATUS_TYPE).flags]).toEqual([code, 0x6000]);
});

test('the default password is rejected if the topology sets another, and a host has no gateway messages', () => {
  expect(polled().poll(STATUS_TYPE, { password: 823 })).toBeUndefined();
  expect(polled(new Bench('ha')).error(STATUS_TYPE)).toBe(2);
});

describe('traps', () => {
  const directory = new NameDirectory({ nets: { '10.0.0.0': 'arpanet' }, stations: {} });

  test('are buffered for 10 s, with repeats merged into one entry, and are sent to the monitor without a poll', () => {
    const { bench, agent, poll } = polled(Bench.up().at(21_000));
    bench.traps.length = 0;
    for (const bytes of [hex('00'), hex('00'), fromHost('10.0.0.1', 17, { ttl: 0 })]) bench.give(0, bytes);
    expect(bench.at(29_999).traps).toEqual([]);
    const { traps } = bench.at(30_000);
    expect(traps.map(({ ticks }) => ticks)).toEqual([21 * 60, 21 * 60]);
    expect(
      new SampleAccumulator(directory)
        .recordTraps('g', traps, 0)
        .map(({ kind, count, details }) => `${count} ${kind} ${details}`),
    ).toEqual(['2 ip-error on arpanet: version', '1 ip-error on arpanet: ttl']);

    poll(128);
    const { to, bytes } = agent.trapDatagram(traps);
    const { message } = parseHmpDatagram(bytes).value;
    expect([
      to,
      message.messageType,
      message.passwordOrReturned,
      decode(TRAPS, message.body).value.entries,
    ]).toEqual([toAddress('198.18.0.3'), 1, 0, traps]);
  });

  test('that all differ take a limited number of entries, and are still counted exactly', () => {
    const bench = Bench.up().at(21_000);
    bench.traps.length = 0;
    const update = { kind: 'update', sequenceNumber: 1, needUpdate: false, groups: [] };
    for (let host = 0; host < 200; host++) bench.give(0, ggp(`10.1.0.${host}`, '10.0.0.1', update));
    const { traps } = bench.at(30_000);
    expect([traps.length, traps.reduce((sum, { occurrences }) => sum + occurrences, 0)]).toEqual([49, 200]);
  });

  test('that were lost are detected by a gap in the sequence numbers, and a restart is not a gap', () => {
    const accumulator = new SampleAccumulator(directory);
    for (const number of [7, 8, 11, 1, 2]) accumulator.recordTraps('g', [], 0, number);
    expect(accumulator.sample.traps).toEqual({ lost: 2 });
  });
});

test('without control protocols, the matrix leaves out ICMP, GGP, EGP, XNET, HMP and SRIP', () => {
  const { bench, poll, read } = polled();
  poll(CONTROL, { subtype: 4, data: '0003 0000' });
  for (const protocol of [1, 3, 6, 8, 15, 20, 253, 254]) bench.give(0, fromHost('128.9.0.9', protocol));
  bench.at(MINUTE);
  expect(read(MATRIX, MATRIX_TYPE).entries.map(({ protocol }) => protocol)).toEqual([6, 253]);
});
