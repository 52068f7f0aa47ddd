import { catenet, catenetJson, catenetOk, eventually } from '../support/cli';
import { compose, describeWithDocker, docker, remainsOf, testLabs } from '../support/docker';
import { scenarioText, scratch } from '../support/files';

describeWithDocker('real programs', () => {
  const file = scratch();
  const newLab = testLabs();

  test.each(['linux-tools', 'redis-partition'])(
    'examples/%s.yaml passes, and removes its lab',
    async (name) => {
      const lab = newLab();
      await catenetOk('run', `examples/${name}.yaml`, '--lab', lab);
      expect(await remainsOf(lab)).toEqual([]);
    },
  );

  test("under Compose, a program has its arguments, its variables and its host's address, and pauses with the host", async () => {
    const lab = newLab();
    const topology = `{ nets: [lan], gateways: { g: { nets: [lan] } },
      hosts: { h: { net: lan, env: { WHO: '$USER' }, command: 'echo "$WHO"; ip -brief address show catenet0; sleep 3600' } } }`;
    const ok = (...args) => catenetOk(args[0], '--lab', lab, ...args.slice(1));
    await catenetOk('image');
    await ok('compose', file('t.yaml', topology), '-o', file('compose.yaml'));
    await compose(file('compose.yaml'), ['up', '-d'], { CATENET_REDIS_PORT: '0' });
    await eventually(async () => expect(await ok('logs', 'h')).toMatch(/^\$USER\ncatenet0 .* 1.0.0.2\/8/));
    // Under Compose, Podman gives a program no names, and `ps` says so.
    const isPodman = (await docker('version')).includes('Podman');
    const gateway = isPodman ? '1.0.0.1' : 'g';
    expect(await ok('exec', 'h', 'sh', '-c', `echo "$WHO"; ping -c 1 -w 20 ${gateway}`)).toMatch(
      new RegExp(`^\\$USER\n.*bytes from ${gateway}\\b`, 's'),
    );
    expect((await catenet('ps', '--lab', lab)).stderr.includes("do not know the nodes' names")).toBe(
      isPodman,
    );
    await ok('fault', 'pause', 'h');
    const [{ containers }] = await catenetJson('ps', '--lab', lab);
    expect(containers.filter(({ state }) => state === 'paused').map(({ role }) => role)).toEqual([
      'host',
      'kernel',
      'program',
    ]);
  });

  test('a host can be paused right after a command starts; an endless command times out, and the lab is removed', async () => {
    const lab = newLab();
    const topology =
      '{ nets: [n], gateways: { g: { nets: [n] } }, hosts: { h: { net: n, command: [sleep, 3600] } } }';
    const sleeper = (more) => `exec: { node: h, command: [sleep, 3600], ${more} }`;
    const steps = [sleeper('background: true'), 'pause: h', 'resume: h', sleeper('timeout: 300ms')];
    const { code, stdout } = await catenet(
      'run',
      file('s.yaml', scenarioText(steps, topology)),
      '--lab',
      lab,
    );
    expect([code, await remainsOf(lab)]).toEqual([1, []]);
    expect(stdout).toMatch(/resume h\n.*FAIL .*not ended after 300ms/);
  });

  test('an image that cannot be pulled gives exit 3 before anything starts', async () => {
    const lab = newLab();
    const topology =
      '{ nets: [n], gateways: { g: { nets: [n] } }, hosts: { h: { net: n, image: catenet.invalid/none } } }';
    const { code, stderr } = await catenet(
      'run',
      file('s.yaml', scenarioText(['wait: 0s'], topology)),
      '--lab',
      lab,
    );
    expect([code, await remainsOf(lab)]).toEqual([3, []]);
    expect(stderr).toContain('Docker could not pull catenet.invalid/none');
  });
});
