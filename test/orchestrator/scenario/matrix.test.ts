import { scenarioText } from '../../support/files';
import { pass, scenarioOf, simulate } from '../../support/sim';

const line = (protocol = 'ggp') => `{ defaults: { protocol: ${protocol} }, nets: [a, wan, b],
  gateways: { g1: { nets: [a, wan] }, g2: { nets: [wan, b] } }, hosts: { h1: { net: a }, h2: { net: b } } }`;
const matrix = (text, more = 'within: 0s') => `expect: { matrix: { ${text} } }, ${more}`;
const send = (more = '') => [`send: { from: h1, to: h2, count: 10, interval: 1ms ${more} }`, 'wait: 100ms'];
const CONVERGED = 'expect: { converged: true }';

test.each(['ggp', 'ien109', 'ien196', 'ien30', 'srip'])(
  'under %s, the matrix counts each direction and protocol, and no routing message',
  async (protocol) => {
    await pass(
      [
        CONVERGED,
        ...send(),
        'expect: { ping: { from: h2, to: h1 } }',
        matrix('node: g1, from: h1, to: h2, is: 13'),
        matrix('node: g1, from: h1, to: 3.0.0.2, protocol: 253, is: 10'),
        matrix('node: g1, from: h2, to: h1, is: 3'),
        matrix('node: "*", from: "h*", to: "*", protocol: 1, is: 12'),
        matrix('node: "*", from: g1, to: g2, is: 0'),
      ],
      line(protocol),
    );
  },
);

test('a wrong count fails', async () => {
  const { last } = await simulate(
    [CONVERGED, ...send(), matrix('node: g1, from: h1, to: h2, is: 9')],
    line(),
  );
  expect(last).toMatchObject({ passed: false, seen: '10' });
});

test('the count survives a restart, and "since" takes its increase', async () => {
  await pass(
    [
      CONVERGED,
      ...send(),
      'restart: g1, as: again',
      CONVERGED,
      ...send(),
      matrix('node: g1, from: h1, to: h2, is: 20'),
      matrix('node: g1, from: h1, to: h2, is: 10, since: again'),
    ],
    line(),
  );
});

describe('a full matrix', () => {
  const fill = Array.from({ length: 255 }, (_, index) => `send: { from: h1, to: 3.0.1.${index}, count: 1 }`);
  const FULL = [CONVERGED, ...send(), ...fill, 'wait: 100ms', ...send(', protocol: 17')];

  test('cannot show that nothing was forwarded', async () => {
    const { last } = await simulate(
      [...FULL, matrix('node: g1, from: h1, to: h2, protocol: 17, is: 0')],
      line(),
    );
    expect(last).toMatchObject({
      passed: false,
      seen: expect.stringMatching(/^0, and up to \d+ more .* is full$/),
    });
  });

  test('still proves a lower bound, and the count of an entry that it has', async () => {
    await pass(
      [
        ...FULL,
        matrix('node: g1, from: h1, to: h2, is: ">= 10"'),
        matrix('node: g1, from: h1, to: h2, protocol: 253, is: 10'),
      ],
      line(),
    );
  });
});

test.each([
  ['node: h1, from: h1, to: h2', '"h1" is a host, and a gateway is needed here'],
  ['node: g1, from: h3, to: h2', 'no node "h3"'],
  ['node: g1, from: h1, to: "x*"', 'no node "x*"'],
  ['node: g1, from: h1, to: h2, protocol: 256', '255'],
  ['node: g1, from: h1, to: h2, since: never', '"never"'],
])('%s is refused', (text, message) =>
  expect(() => scenarioOf(scenarioText([matrix(text)], line()))).toThrow(message),
);
