import { catenet, catenetOk, eventually } from '../support/cli';
import { testConformance } from '../support/conformance';
import { describeWithNetem, docker, testLabs } from '../support/docker';

// One lab serves all, as a container takes ten seconds to start under User-mode Linux.
describeWithNetem('on a kernel with netem', () => {
  const lab = testLabs()();
  const ok = (...args) => catenetOk(...args, '--lab', lab);
  // Through Docker's own client, so that nothing of ours reads it.
  const sh = (script) => docker('exec', `catenet-${lab}.c`, 'sh', '-c', script);
  const qdiscs = async () =>
    (await sh('tc qdisc show')).split('\n').filter((line) => line && !line.includes('noqueue'));

  // No injector is named: `auto` has to take netem.
  testConformance({
    backend: 'docker',
    injector: 'netem',
    timeoutMs: 720_000,
    flags: ['--keep', '--lab', lab],
  });

  test('faults are in the kernel, are put back after a meddler, and leave nothing when healed', async () => {
    await ok(
      'fault',
      'impair',
      '--net',
      'lan',
      '--node',
      'c',
      '--delay',
      '40ms',
      '--jitter',
      '5ms',
      '--loss',
      '0.1%',
      '--rate',
      '56kbit',
    );
    const [netem] = (await qdiscs()).filter((line) => line.includes('netem'));
    expect(netem).toMatch(/limit 100000 delay 40ms +5ms loss 0.1% rate 56Kbit packetoverhead -42/);

    await sh(`tc qdisc delete dev ${/dev (\S+)/.exec(netem)[1]} root`);
    await ok('fault', 'impair', '--net', 'lan', '--node', 'c', '--delay', '10ms');
    await ok('fault', 'cut', '--net', 'lan', '--node', 'c');
    expect(await sh('tc qdisc show; tc filter show dev lo egress')).toMatch(
      /delay 50ms.*dst_ip 198\..*action drop/s,
    );

    await ok('heal', 'all');
    await eventually(async () => expect(await qdiscs()).toEqual([]));
  });

  test('a tc that claims success and changes nothing is found out', async () => {
    await sh(`printf '#!/bin/sh\\necho "[]\\n[]\\n[]\\n[]"\\n' > /tmp/tc && node -e '
      const fs = require("fs"), path = process.argv[1];
      fs.rmSync(path); fs.copyFileSync("/tmp/tc", path); fs.chmodSync(path, 0o755)' "$(command -v tc)"`);
    expect(
      await catenet('fault', 'impair', '--net', 'lan', '--node', 'c', '--loss', '5%', '--lab', lab),
    ).toMatchObject({
      code: 3,
      stderr: expect.stringMatching(/the faults were not taken by c.*"lossPercent":5.*and read back/s),
    });
  });
});
