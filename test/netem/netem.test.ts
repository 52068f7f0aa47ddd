import { catenet, catenetOk } from '../support/cli';
import { testConformance } from '../support/conformance';
import { TOPOLOGY } from '../support/conformance-table';
import { describeWithNetem, docker, testLabs } from '../support/docker';
import { scenarioText, scratch } from '../support/files';

const inC = (command, more = '') => `exec: { node: c, command: ${JSON.stringify(command)}, ${more} }`;

// All tests share one lab, because under User-mode Linux a container takes ten seconds to start, and the
// catenet command takes five.
describeWithNetem('on a kernel with netem', () => {
  const lab = testLabs()();
  const file = scratch();

  // There is no --injector flag, so this also checks that `auto` chooses netem.
  testConformance({
    backend: 'docker',
    injector: 'netem',
    timeoutMs: 1_200_000,
    flags: ['--reuse', '--lab', lab],
    moreRows: [
      [
        'faults are in the kernel, are restored after a manual tc change, and are removed when healed',
        [
          'impair: { net: lan, node: c, delay: 40ms, jitter: 5ms, loss: 0.1%, rate: 56kbit }',
          inC(
            'tc qdisc show | grep netem | { read -r line; echo "$line"; set -- $line; tc qdisc delete dev "$5" root; }',
          ),
          'impair: { net: lan, node: c, delay: 10ms }',
          'cut: { net: lan, node: c }',
          inC('tc qdisc show; tc filter show dev lo egress'),
          'heal: all',
          `${inC('tc qdisc show | grep -v noqueue', 'exit: 1')}, within: 60s`,
        ],
        (first, again, healed) => {
          expect(first.output).toMatch(
            /limit 100000 delay 40ms +5ms loss 0.1% rate 56Kbit packetoverhead -42/,
          );
          expect(again.output).toMatch(/delay 50ms.*dst_ip 198\..*action drop/s);
          expect(healed.output).toBe('');
        },
      ],
    ],
  });

  test('a reset removes the faults of the previous scenario from the kernel', async () => {
    const look = 'tc qdisc show | grep -v noqueue';
    const dirty = ['impair: { net: lan, node: c, delay: 1s }', 'cut: { net: lan, node: c }', inC(look)];
    const files = [dirty, [inC(look, 'exit: 1')]].map((steps, at) =>
      file(`${at}.yaml`, scenarioText(steps, TOPOLOGY)),
    );
    const { scenarios } = JSON.parse(
      await catenetOk('run', ...files, '--reuse', '--lab', lab, '--json', '-'),
    );
    expect(scenarios.map(({ steps }) => steps.at(-1).observed.output)).toEqual([
      expect.stringMatching(/netem.*clsact/s),
      '',
    ]);
  });

  test('a tc that reports success but changes nothing is detected', async () => {
    const script = `printf '#!/bin/sh\\necho "[]\\n[]\\n[]\\n[]"\\n' > "$(command -v tc)"`;
    await docker('exec', `catenet-${lab}.c`, 'sh', '-c', script);
    expect(
      await catenet('fault', 'impair', '--net', 'lan', '--node', 'c', '--loss', '5%', '--lab', lab),
    ).toMatchObject({
      code: 3,
      stderr: expect.stringMatching(/the faults were not acknowledged by c.*"lossPercent":5.*but it has/s),
    });
  });
});
