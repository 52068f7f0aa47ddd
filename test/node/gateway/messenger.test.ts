import fc from 'fast-check';
import { writeChecksum } from '../../../node/wire/checksum';
import { Bench, BENCH, datagram, ggp, hex, net } from '../../support/bench';
import { mutated } from '../../support/mutation';

const update = (sequenceNumber, nets) => ({
  kind: 'update',
  sequenceNumber,
  needUpdate: false,
  groups: [{ distance: 1, nets }],
});
const classB = (count) => Array.from({ length: count }, (_, n) => net('129') + n * 2 ** 16);

test.each(['ggp', 'ien109', 'ien196'])(
  'under %s a gateway does the same with a message, whichever way it takes it in',
  (protocol) => {
    const text = BENCH.replace('defaults: {', `defaults: { protocol: ${protocol},`)
      .replaceAll('128.9.0.', '11.0.0.')
      .replace('128.9', '11')
      .replaceAll('192.5.1.', '12.0.0.')
      .replace('192.5.1', '12');
    const samples = ['10.0.0.2', '10.0.0.3', '10.0.0.1'].flatMap((source) => [
      ...['echo', 'echo-reply', 'status'].map((kind) => ggp(source, '10.0.0.1', { kind })),
      ...['ack', 'nak'].map((kind) => ggp(source, '10.0.0.1', { kind, sequenceNumber: 9 })),
      ggp(source, '10.0.0.1', update(1, [net('20')])),
      ggp(source, '10.0.0.1', update(2, classB(60))),
      ggp(source, '11.0.0.1', { kind: 'echo' }),
      datagram(source, '10.0.0.1', 3, hex('03 01 0a000002 00')),
      datagram(source, '10.0.0.1', 3, hex('08 000000'), { options: hex('01') }),
      datagram(source, '10.0.0.1', 3, hex('08 000000 00000000'), { moreFragments: true }),
      datagram(source, '10.0.0.1', 3, hex('08 000000'), { fragmentOffset: 1 }),
      datagram(source, '10.0.0.1', 3, hex('08 000000'), { ttl: 0 }),
      Buffer.concat([ggp(source, '10.0.0.1', { kind: 'echo' }), hex('00')]),
    ]);
    const resealed = mutated(samples).map((bytes) =>
      bytes.length < 20 ? bytes : writeChecksum(bytes, 10, 20),
    );
    const arrivals = fc.array(fc.oneof(mutated(samples), resealed), { minLength: 30, maxLength: 30 });
    const ways = { true: 0, false: 0 };
    const property = fc.property(arrivals, (all) => {
      const [direct, long] = [Bench.up(text), Bench.up(text)];
      long.station.gateway.messenger.deliver = () => false;
      const { messenger } = direct.station.gateway;
      const deliver = messenger.deliver.bind(messenger);
      messenger.deliver = (...given) => {
        const taken = deliver(...given);
        ways[taken]++;
        return taken;
      };
      const outcome = (bench) => ({
        sent: all
          .flatMap((bytes) => bench.give(0, bytes))
          .map(({ to, bytes }) => `${to} ${bytes.toString('hex')}`),
        counters: bench.counters,
        routes: bench.report.routes,
      });
      expect(outcome(direct)).toEqual(outcome(long));
    });
    fc.assert(property, { seed: 823, numRuns: 40 });
    expect(Math.min(ways.true, ways.false)).toBeGreaterThan(200);
  },
);

test('an echo is answered from the address that it was sent to, and with what it carried', () => {
  const bench = Bench.up();
  bench.give(0, ggp('10.0.0.2', '10.0.0.1', update(1, [])));
  const answer = (to, payload) =>
    bench
      .give(0, datagram('10.0.0.2', to, 3, hex(payload)))
      .map(({ bytes }) => bytes.subarray(12).toString('hex'));
  expect(answer('10.0.0.1', '08 000000')).toEqual(['0a0000010a00000200000000']);
  expect(answer('128.9.0.1', '08 000000')).toEqual(['800900010a00000200000000']);
  expect(answer('10.0.0.1', '08 000007')).toEqual(['0a0000010a00000200000007']);
  expect(answer('10.0.0.1', '08 000000')).toEqual(['0a0000010a00000200000000']);
});

test('what has been sent stays as it was, whole or in fragments, when later messages are written', () => {
  const bench = Bench.up(BENCH.replace('neighbors:', 'reassembly: true, neighbors:'));
  const sent = bench.give(0, ggp('10.0.0.2', '10.0.0.1', update(1, classB(400))));
  const before = sent.map(({ bytes }) => bytes.toString('hex'));
  expect(sent.filter(({ to }) => to === '128.9.0.2').map(({ ip }) => ip.fragmentOffset)).toEqual([0, 69]);
  bench.give(0, ggp('10.0.0.2', '10.0.0.1', update(2, classB(500).slice(7))));
  expect(sent.map(({ bytes }) => bytes.toString('hex'))).toEqual(before);
});
