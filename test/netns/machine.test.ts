// What a run and `doctor` say on a machine that lacks something. Each test takes it away inside namespaces of its own.
import { join } from 'node:path';
import { launch } from '../support/cli';
import { ROOT, scenarioText, scratch } from '../support/files';
import { describeWithNetns } from '../support/netns';

const TOPOLOGY = '{ nets: [n], gateways: { r: { nets: [n], router: bird } } }';
const hide = (path) => `mount --bind /dev/null "$(realpath ${path})"`;

describeWithNetns('a machine that cannot run a netns lab', () => {
  const file = scratch();
  const catenetAfter = (change, ...args) =>
    launch(
      'unshare',
      [
        '-Urmn',
        'sh',
        '-ec',
        `${change}; exec "$@"`,
        'sh',
        process.execPath,
        join(ROOT, 'dist/cli.js'),
        ...args,
      ],
      {
        env: { DOCKER_HOST: `unix://${file('no-engine')}`, PATH: `${process.env.PATH}:/usr/sbin` },
      },
    ).done;

  test.each([
    [
      'user namespaces',
      'echo 0 > /proc/sys/user/max_user_namespaces',
      'because user.max_user_namespaces is 0',
      'sudo sysctl -w user.max_user_namespaces=15000',
    ],
    [
      'TUN devices',
      'mount -t tmpfs none /dev/net',
      '/dev/net/tun cannot be opened: no such file',
      'modprobe tun',
    ],
    ['unshare', hide('"$(command -v unshare)"'), 'unshare is not installed', 'apt-get install util-linux'],
    ['BIRD', hide('/usr/sbin/bird'), 'bird is not installed', 'apt-get install bird2'],
    [
      'libfaketime',
      'mount -t tmpfs none /usr/lib/*/faketime',
      'libfaketimeMT.so.1 is not installed',
      'apt-get install libfaketime',
    ],
  ])(
    'without %s, a run exits with 3, and doctor gives the same remedy',
    async (_, change, problem, remedy) => {
      const scenario = file('scenario.yaml', scenarioText(['wait: 0s'], TOPOLOGY));
      const [run, doctor] = await Promise.all([
        catenetAfter(change, 'run', scenario, '--speed', '2'),
        catenetAfter(change, 'doctor', '--json'),
      ]);
      const finding = JSON.parse(doctor.stdout).find(({ detail }) => detail.includes(problem));
      expect(finding).toMatchObject({ state: 'no', remedy: expect.stringContaining(remedy) });
      expect(run).toMatchObject({
        code: 3,
        stderr: expect.stringContaining(`${finding.detail}; ${finding.remedy}`),
      });
    },
  );
});
