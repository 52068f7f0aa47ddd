import { TrafficMatrix } from '../../../node/kinds/gateway/traffic-matrix';

test('pairs are counted separately by protocol, and when their addresses have the same sum', () => {
  const matrix = new TrafficMatrix();
  const far = 2 ** 32 - 1;
  const seen = [
    [1, 4, 6],
    [4, 1, 6],
    [1, 4, 17],
    [2, 3, 6],
    [far, 6, 6],
    [6, far, 6],
    [1, 4, 6],
  ];
  for (const [source, destination, protocol] of seen) matrix.count(source, destination, protocol, 1);
  expect(matrix.pairs).toEqual([
    { source: 1, destination: 4, protocol: 6, there: 2, back: 1 },
    { source: 1, destination: 4, protocol: 17, there: 1, back: 0 },
    { source: 2, destination: 3, protocol: 6, there: 1, back: 0 },
    { source: far, destination: 6, protocol: 6, there: 1, back: 1 },
  ]);
});
