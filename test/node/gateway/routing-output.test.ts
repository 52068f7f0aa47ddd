import { Bench, BENCH, datagram, ggp, hex, net } from '../../support/bench';

const update = (sequenceNumber, nets) => ({
  kind: 'update',
  sequenceNumber,
  needUpdate: false,
  groups: [{ distance: 1, nets }],
});
const classB = (count) => Array.from({ length: count }, (_, n) => net('129') + n * 2 ** 16);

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
