import { chmodSync, readFileSync } from 'node:fs';
import { startLab } from 'catenet';
import { catenet, catenetOk } from '../support/cli';
import { describeWithDocker, docker, remainsOf, testLabs } from '../support/docker';
import { scenarioText, scratch } from '../support/files';

describeWithDocker('files, setup, ready and after', () => {
  const file = scratch();
  const newLab = testLabs();
  const passed = { code: 0, stdout: expect.stringContaining('PASS') };
  const image = 'catenet-test-program-keys';
  const topologyWith = (hosts) => `{ nets: [n], gateways: { g: { nets: [n] } }, hosts: { ${hosts} } }`;

  /** An image like a service's own: it has a user, a volume, an entry point and a default command. */
  beforeAll(async () => {
    await catenetOk('image');
    const id = (await docker('create', 'catenet:local', 'sh')).trim();
    const changes = [
      'USER app',
      'VOLUME /data',
      'ENTRYPOINT ["sh", "-c", "echo entry >>/data/own/log; exec \\"$@\\"", "sh"]',
      'CMD ["redis-server", "/etc/app/redis.conf"]',
    ];
    try {
      await docker(
        'cp',
        file('passwd', 'root:x:0:0::/:/bin/sh\napp:x:1234:5678::/:/bin/sh\n'),
        `${id}:/etc/passwd`,
      );
      await docker('commit', ...changes.map((change) => `--change=${change}`), id, image);
    } finally {
      await docker('rm', id);
    }
  });

  test('a program gets private copies, is set up once, and is ready before its client starts', async () => {
    const lab = newLab();
    const config = 'save ""\nprotected-mode no\n';
    chmodSync(file('redis.conf', config), 0o600);
    chmodSync(file('tool', '#!/bin/sh\necho first\n'), 0o700);
    file('own/log', '');
    const topology = topologyWith(`
      client: { net: n, command: "redis-cli -h server set seen yes && exec redis-server --save ''", after: server,
        ready: { command: redis-cli -h server get seen, output: { equals: "yes" } } },
      server: { net: n, image: ${image}, setup: "tool >>/data/own/log", ready: [redis-cli, ping],
        files: { /etc/app/redis.conf: redis.conf, /bin/tool: tool, /data/own: own } }`);
    const path = file('t.yaml', topology);
    const hasLog = (text) =>
      `exec: { node: server, command: cat /data/own/log, output: { equals: "${text}" } }`;
    const run = (flag, ...steps) =>
      catenet('run', file('s.yaml', scenarioText(steps, 't.yaml')), flag, '--lab', lab);

    await catenetOk('up', path, '--lab', lab);
    await catenetOk('fault', 'restart', 'client.program', 'server.program', '--lab', lab);
    const attached = await run(
      '--attach',
      hasLog('first\\nentry\\nentry'),
      `exec: { node: server, command: "echo port 1 >>/etc/app/redis.conf; ls -ln /etc/app", output: { matches: "-rw-------.* 1234 5678 " } }`,
    );
    expect(attached).toMatchObject(passed);
    expect([readFileSync(file('redis.conf'), 'utf8'), readFileSync(file('own/log'), 'utf8')]).toEqual([
      config,
      '',
    ]);

    // The client cannot be ready without the server, which must not keep a scenario from looking at that fault.
    await catenetOk('fault', 'kill', 'server.program', '--lab', lab);
    expect(await run('--attach', 'expect: { running: client }')).toMatchObject(passed);

    file('tool', '#!/bin/sh\necho second\n');
    expect(await run('--attach', 'wait: 0s')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('"files", or a file that it names, is not as it was'),
    });
    expect(await run('--reuse', hasLog('second\\nentry'))).toMatchObject(passed);
  });

  test('a failing setup rejects startLab with its last lines, and leaves nothing', async () => {
    // The engine keeps the order of lines only within one stream.
    const hosts = { h: { net: 'n', command: 'sleep 3600', setup: 'echo no space >&2; exit 4' } };
    const topology = { name: newLab(), nets: ['n'], gateways: { g: { nets: ['n'] } }, hosts };
    const lines = [];
    await expect(
      startLab(topology, { backend: 'docker', log: (line) => lines.push(line) }),
    ).rejects.toMatchObject({
      name: 'ExpectationError',
      message: expect.stringMatching(
        /did not get ready\n.*\| no space\n.*setup command 1 of 1 exited with code 4/s,
      ),
    });
    const [, lab] = /starting lab (\S+)/.exec(lines.join('\n'));
    expect(await remainsOf(lab)).toEqual([]);
  });

  afterAll(() => docker('rmi', '--force', image));
});
