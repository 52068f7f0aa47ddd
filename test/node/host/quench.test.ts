// Flows that obey source quench (IEN 109 §11).
import { FlowSink } from '../../../node/ip/flow';
import { toAddress } from '../../../node/wire/address';
import { decode, encode } from '../../../node/wire/codec';
import { COMMAND } from '../../../node/wire/command';
import { emitIcmp } from '../../../node/wire/icmp';
import { REPORT } from '../../../node/wire/report';
import { Bench, datagram, hex } from '../../support/bench';

const [SELF, GATEWAY, FAR] = ['192.5.1.9', '192.5.1.1', '10.0.0.9'];
const SEND = {
  kind: 'send',
  id: 5,
  to: toAddress(FAR),
  count: 1000,
  intervalMs: 10,
  size: 14,
  ttl: 9,
  dontFragment: false,
  protocol: 253,
  options: [],
  information: false,
  addressed: [],
};

const quoted = (to) => datagram(SELF, to, 253, Buffer.alloc(8));
const QUENCHES = {
  icmp: (to) =>
    datagram(GATEWAY, SELF, 1, emitIcmp({ kind: 'error', error: 'sourceQuench', quoted: quoted(to) })),
  ien109: (to) => datagram(GATEWAY, SELF, 3, Buffer.concat([hex('04000000'), quoted(to)])),
  ien30: (to) => datagram(to, SELF, 3, hex('04 fd c0050101')),
};

/** A host that has sent the first datagram of a flow. */
function sending(more = { quench: true }) {
  const bench = new Bench('hc');
  bench.station.command({ ...SEND, ...more }, 0);
  bench.at(0).take();
  return bench;
}
const flowUntil = (bench, endMs) =>
  bench
    .at(endMs)
    .take()
    .filter(({ ip }) => ip.protocol === 253);

test.each([
  ['icmp', FAR, 20],
  ['ien109', FAR, 20],
  ['ien30', FAR, 20],
  ['icmp', '10.0.0.8', 10],
  ['ien109', '10.0.0.8', 10],
  ['ien30', '10.0.0.8', 20],
  ['ien30', '11.0.0.9', 10],
])('after a quench of %s about %s, the next datagram leaves at %d ms', (format, about, atMs) => {
  const bench = sending();
  bench.give(0, QUENCHES[format](about));
  expect(flowUntil(bench, 20)[0].atMs).toBe(atMs);
});

test('a flow without "quench" keeps its interval', () => {
  const bench = sending({ quench: false });
  bench.give(0, QUENCHES.icmp(FAR));
  expect(flowUntil(bench, 30).map(({ atMs }) => atMs)).toEqual([10, 20, 30]);
});

test('a slowed flow that is late does not catch up in a burst', () => {
  const bench = sending();
  bench.give(0, QUENCHES.icmp(FAR));
  bench.station.onTime(500);
  expect(bench.take().filter(({ ip }) => ip.protocol === 253)).toHaveLength(1);
});

test('a quench about any address of its source route slows a flow', () => {
  const bench = sending({ quench: true, options: [...hex('01 83 0b 04 0b000001 0c000001')] });
  bench.give(0, QUENCHES.icmp('12.0.0.1'));
  expect(flowUntil(bench, 20)[0].atMs).toBe(20);
});

test('several quenches between two datagrams double the interval once, and 14 datagrams undo that', () => {
  const bench = sending();
  for (let count = 0; count < 5; count++) bench.give(0, QUENCHES.icmp(FAR));
  const sent = flowUntil(bench, 300);
  const gaps = sent.map(({ atMs }, at) => Number((atMs - (sent[at - 1]?.atMs ?? 0)).toFixed(2)));
  expect(gaps.slice(0, 3)).toEqual([20, 19, 18.05]);
  expect(gaps.slice(13, 17)).toEqual([10.27, 10, 10, 10]);
  // Datagram 1 was held back 10,000 microseconds.
  expect(sent[0].ip.payload).toEqual(hex('d8e9 0005 00000001 000000002710'));
});

test('the interval grows by at most 10 s', () => {
  const bench = sending();
  for (let ms = 0; ms < 60_000; ms += 100) bench.at(ms).give(0, QUENCHES.icmp(FAR));
  expect(bench.report.sources).toMatchObject([{ intervalMs: 10_010 }]);
});

test('a sink knows how long its lowest and its highest datagram were held back, in any order of arrival', () => {
  const sink = new FlowSink(1, 4, 0);
  const arrive = (number, heldBackMs) => {
    sink.onDatagram(number, 0, heldBackMs);
    return [sink.report().lowestHeldBackMs, sink.report().highestHeldBackMs];
  };
  expect([arrive(4, 40), arrive(6, 60), arrive(3, 30), arrive(5, 50), arrive(0, undefined)]).toEqual([
    [40, 40],
    [40, 60],
    [30, 60],
    [30, 60],
    [0, 60],
  ]);
});

test('a report carries the figures of slowed flows at its end, and can be read without them', () => {
  const bench = sending();
  bench.give(0, QUENCHES.icmp(FAR));
  bench.give(0, datagram(FAR, SELF, 253, hex('d8e9 0005 00000001 000000002710')));
  const { report } = bench.at(20);
  const bytes = encode(REPORT, report);
  const end = hex(`0001 00000005 4033000000000000 4024000000000000
                   0001 00000005 4024000000000000 4024000000000000`);
  expect(bytes.subarray(-end.length)).toEqual(end);
  expect(decode(REPORT, bytes).value).toEqual(report);
  expect(decode(REPORT, bytes.subarray(0, -end.length)).value.sources).toEqual([
    { id: 5, sent: 2, finished: false },
  ]);
});

test('a command of an earlier version, as JSON or as bytes, starts a flow that ignores quenches', () => {
  const bytes = encode(COMMAND, SEND);
  for (const each of [bytes, bytes.subarray(0, -1)])
    expect(decode(COMMAND, each).value).toEqual({ ...SEND, quench: false });
});
