import fc from 'fast-check';
import { Agent } from '../../../node/management/agent';
import { parseDatagram } from '../../../node/wire/ip';
import { emitXnet, parseXnet } from '../../../node/wire/xnet';
import { Bench, BENCH, datagram, ggp, hex, net } from '../../support/bench';
import { randomBytes } from '../../support/mutation';

const [NOP, DEBUG, END_DEBUG, DEPOSIT, EXAMINE, CREATE] = [0, 1, 2, 4, 6, 12];

function target(text = BENCH.replace('g: { nets', 'g: { xnet: true, nets')) {
  const bench = Bench.up(text);
  const agent = new Agent(bench.station, 1);
  let last = 0;
  const send = (opcode, { from = '198.18.0.3', data = '', ...more } = {}) => {
    const packet = {
      port: 7,
      sequenceNumber: last++,
      process: 1,
      opcode,
      address: 0,
      count: hex(data).length,
      data: hex(data),
      ...more,
    };
    const answer = agent.answer(datagram(from, '198.18.0.4', 15, emitXnet(packet)), bench.nowMs);
    return answer && parseXnet(parseDatagram(answer).value.payload).value;
  };
  const can = (...args) => {
    const { acknowledged, cannot } = send(...args);
    expect(acknowledged).toBe(!cannot);
    return acknowledged;
  };
  const examine = (address, count, more?) => send(EXAMINE, { address, count, ...more }).data;
  return { bench, send, can, examine };
}

test('XNET answers only if the topology turns it on, and never answers an acknowledgment', () => {
  expect([target(BENCH).send(NOP), target().send(NOP, { acknowledged: true }), target().can(NOP)]).toEqual([
    undefined,
    undefined,
    true,
  ]);
});

test('only one host can debug a process at a time, from Debug to End Debug', () => {
  const { can } = target();
  const other = { from: '198.18.0.9' };
  expect([can(EXAMINE), can(END_DEBUG), can(DEBUG, { process: 2 }), can(DEBUG), can(EXAMINE)]).toEqual([
    false,
    false,
    false,
    true,
    true,
  ]);
  expect([
    can(DEBUG, other),
    can(EXAMINE, other),
    can(END_DEBUG, other),
    can(END_DEBUG),
    can(DEBUG, other),
  ]).toEqual([false, false, false, true, true]);
});

test('memory shows the real tables, in the layout that the manual gives', () => {
  const { bench, can, examine } = target();
  bench.give(
    1,
    ggp('128.9.0.2', '128.9.0.1', {
      kind: 'update',
      sequenceNumber: 258,
      needUpdate: false,
      groups: [{ distance: 2, nets: [net('26')] }],
    }),
  );
  can(DEBUG);
  expect(examine(0, 0x16)).toEqual(hex('eb03 983a0000 b80b0000 00000000 0304 0204 0000 7f00'));
  expect(examine(0x18, 6)).toEqual(hex('0300 0200 0400'));
  expect(examine(0x0108, 8)).toEqual(hex('80090001 01 00 4002'));
  expect(examine(0x1008, 8)).toEqual(hex('80090002 01 00 0201'));
  expect(examine(0x2000 + 30, 10)).toEqual(hex('1a000000 80090002 0300'));
  bench.give(
    1,
    ggp('128.9.0.2', '128.9.0.1', { kind: 'ack', sequenceNumber: examine(0x16, 2).readUInt16LE() }),
  );
  expect(examine(0x100c, 1)).toEqual(hex('03'));
  can(DEPOSIT, { address: 0x12, data: '0100' });
  expect(examine(0xe000, 4)).toEqual(hex('7f 7f 7f 02'));
});

test('the running gateway uses a deposited echo interval', () => {
  const { bench, can } = target();
  can(DEBUG);
  can(DEPOSIT, { address: 2, data: 'e8030000' });
  bench.echoes.length = 0;
  expect(
    bench
      .at(18_000)
      .echoes.filter(({ to }) => to === '10.0.0.2')
      .map(({ atMs }) => atMs),
  ).toEqual([16_000, 17_000, 18_000]);
});

test.each([
  ['an echo interval of zero', 2, '00000000'],
  ['5 out of 4', 0x0e, '05'],
  ['the version', 0, '0000'],
  ['a good timer, and on into what is read-only', 0x10, '0104 0000 0100'],
  ['a route', 0x2000, '00'],
])('a deposit of %s is refused, and changes nothing', (_, address, data) => {
  const { can, examine } = target();
  can(DEBUG);
  const before = Buffer.from(examine(0, 32));
  expect([can(DEPOSIT, { address, data }), examine(0, 32)]).toEqual([false, before]);
});

test('out-of-range requests and unsupported operations are refused', () => {
  const { can } = target();
  can(DEBUG);
  expect([
    can(EXAMINE, { address: 0xffff, count: 1 }),
    can(EXAMINE, { address: 0xffff, count: 2 }),
    can(EXAMINE, { count: 513 }),
    can(DEPOSIT, { address: 2, count: 4 }),
    can(8),
  ]).toEqual([true, false, false, false, false]);
});

test('a created process can be debugged at once, stores deposits, and is created only once for a repeated packet', () => {
  const { send, can, examine } = target();
  expect(
    [send(CREATE, { sequenceNumber: 500 }), send(CREATE, { sequenceNumber: 500 }), send(CREATE)].map(
      ({ process }) => process,
    ),
  ).toEqual([2, 2, 3]);
  const load = { process: 2, address: 0x200, data: 'c0150a00', sequenceNumber: 501 };
  can(DEPOSIT, load);
  can(DEPOSIT, { ...load, data: 'ff', sequenceNumber: 502 });
  expect([can(DEPOSIT, load), examine(0x200, 4, { process: 2 }), examine(0x200, 4, { process: 3 })]).toEqual([
    true,
    hex('ff150a00'),
    hex('00000000'),
  ]);
  expect(Array.from({ length: 6 }, () => can(CREATE))).toEqual([true, true, true, true, true, false]);
});

test('after any sequence of packets, the gateway still has valid timers', () => {
  const { bench, send } = target();
  const packets = fc.tuple(
    fc.constantFrom(DEBUG, DEPOSIT, DEPOSIT, DEPOSIT, EXAMINE, CREATE, 63),
    fc.nat(2),
    fc.nat(0x18),
    randomBytes(5),
  );
  const answers = fc
    .sample(packets, { seed: 158, numRuns: 3000 })
    .map(([opcode, process, address, data]) =>
      send(opcode, { process, address, data: data.toString('hex') }),
    );
  expect(
    answers.filter(({ opcode, process, acknowledged }) => opcode === DEPOSIT && process === 1 && acknowledged)
      .length,
  ).toBeGreaterThan(20);
  const { echoMs, retransmitMs, down, up } = bench.station.gateway.timers;
  expect([echoMs >= 10, retransmitMs >= 1, down.count <= down.of, up.count <= up.of]).toEqual([
    true,
    true,
    true,
    true,
  ]);
  expect(bench.at(bench.nowMs + 5000).station.nextDeadline()).toBeGreaterThan(bench.nowMs);
});
