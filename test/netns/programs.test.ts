import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { startLab } from 'catenet';
import { catenet, catenetOk, eventually, launch, launchCatenet, outputOf } from '../support/cli';
import { ROOT, scenarioText, scratch } from '../support/files';
import { describeWithNetns } from '../support/netns';

/** Slow timers, so that a busy machine does not make a neighbor look down. */
const topologyWith = (hosts) => ({
  defaults: { timers: { echo: '5s' } },
  nets: ['n'],
  gateways: { g: { nets: ['n'] } },
  hosts: Object.fromEntries(Object.entries(hosts).map(([name, keys]) => [name, { net: 'n', ...keys }])),
});
const IDLE = "trap 'echo bye; exit 0' TERM; while :; do sleep 3600 & wait; done";

describeWithNetns('programs on netns', () => {
  const file = scratch();
  const scenario = (hosts, steps) => file('s.yaml', scenarioText(steps, JSON.stringify(topologyWith(hosts))));
  const run = (hosts, steps, ...flags) => catenet('run', scenario(hosts, steps), '--backend=netns', ...flags);

  describe('in one lab', () => {
    let lab;
    const sh = async (node, command) => {
      const { exit, stdout, stderr } = await lab.exec(node, command);
      expect({ exit, stderr }).toEqual({ exit: 0, stderr: '' });
      return stdout.trim();
    };
    const commandLines = async (node) => (await sh(node, ['ps', '-eo', 'args='])).split('\n');

    beforeAll(async () => {
      chmodSync(file('app.conf', 'given\n'), 0o600);
      chmodSync(file('tool', '#!/bin/sh\necho tool\n'), 0o700);
      file('data/deep/seed', 'seed\n');
      const files = {
        '/etc/app/app.conf': file('app.conf'),
        '/bin/app-tool': file('tool'),
        '/data': file('data'),
      };
      const hosts = {
        app: {
          command: `echo run >>/data/log; echo started >/dev/stderr; ${IDLE}`,
          env: { 'a-b': "it's $HOME" },
          files,
          setup: 'app-tool >>/data/log; echo private >/etc/catenet-test',
          ready: 'grep -q run /data/log',
        },
        counter: { command: 'while :; do echo >>/count; sleep 0.01; done & wait' },
        bare: { tun: true },
      };
      lab = await startLab(topologyWith(hosts), { backend: 'netns' });
    });
    afterAll(() => lab?.dispose());

    test("a program has its own name, processes, devices and environment, and none of the lab's descriptors", async () => {
      expect(await sh('app', 'hostname; getent hosts counter; ls /sys/class/net/*/tun_flags')).toMatch(
        /^app\n1\.0\.0\.3\s+counter\n\/sys\/class\/net\/catenet0\/tun_flags$/,
      );
      expect((await commandLines('app')).slice(1)).toEqual(['sleep 3600', 'ps -eo args=']);
      const variables = (await sh('app', ['env'])).split('\n');
      expect(variables.map((line) => line.split('=')[0]).sort()).toEqual([
        'CATENET_COMMAND',
        'HOME',
        'HOSTNAME',
        'PATH',
        'a-b',
      ]);
      expect(variables).toContain("a-b=it's $HOME");
      expect(await sh('bare', ['ls', '/proc/self/fd'])).toBe('0\n1\n2\n3');
      expect(await sh('bare', 'ls -A /run')).toBe('');
    });

    test("a program's files are private, and last through restarts, while setup runs once", async () => {
      await sh('app', 'echo more >>/etc/app/app.conf; echo kept >/tmp/kept; echo kept >dump.rdb');
      await lab.step({ restart: 'app.program' });
      await lab.inject({ kill: 'app' });
      await lab.step({ start: 'app' });
      await eventually(async () => expect(await sh('app', 'cat /data/log')).toBe('tool\nrun\nrun\nrun'));
      expect(
        await sh('app', 'cat /etc/app/app.conf /data/deep/seed /tmp/kept dump.rdb /etc/catenet-test'),
      ).toBe('given\nmore\nseed\nkept\nkept\nprivate');
      expect(await sh('app', 'stat -c "%a %u" /etc/app/app.conf')).toBe('600 0');
      expect(await sh('counter', 'ls /data /etc/catenet-test /dump.rdb 2>/dev/null; true')).toBe('');
      expect(readFileSync(file('app.conf'), 'utf8')).toBe('given\n');
      expect(['/etc/catenet-test', 'dump.rdb', file('data/log')].filter(existsSync)).toEqual([]);
    });

    test("the machine's settings are read-only, and the node's own are not", async () => {
      const writable = 'for file; do [ ! -w "$file" ] || echo "$file"; done';
      const own = '/proc/sys/net/ipv4/tcp_syn_retries';
      const others = ['/proc/sys/vm/overcommit_memory', '/proc/sysrq-trigger', '/sys/kernel'];
      expect(await sh('bare', ['sh', '-c', writable, 'sh', own, ...others])).toBe(own);
    });

    test('stop lets a program say goodbye, and the log has all its runs', async () => {
      const before = (await lab.logs())['app.program'];
      await lab.inject({ stop: 'app.program' });
      await lab.step({ start: 'app.program' });
      await eventually(async () => expect((await lab.logs())['app.program']).toBe(`${before}bye\nstarted\n`));
    });

    test('a pause stops the children of a program, and the commands beside it', async () => {
      const mark = `catenet-test-${process.pid}`;
      const states = async () =>
        (await outputOf(launch('ps', ['-eww', '-o', 'state,args'])))
          .split('\n')
          .filter((line) => line.includes(mark) || line.includes('echo >>/count'))
          .map((line) => line[0]);
      const waiting = lab.exec('counter', `until [ -e /go ]; do sleep 0.01; done # ${mark}`);
      await eventually(async () => expect((await commandLines('counter')).join()).toContain(mark));
      await lab.inject({ pause: 'counter', as: 'pause' });
      // A shell that has just called vfork waits for its stopped child, in state D.
      expect((await states()).join('')).toMatch(/^[TD]{3,}$/);
      await lab.heal('pause');
      await sh('counter', 'rm /count; until [ -e /count ]; do sleep 0.01; done; : >/go');
      expect(await waiting).toMatchObject({ exit: 0 });
    });

    test("a timeout ends all of a command's processes, and leaves another command's daemon", async () => {
      await sh('bare', 'sleep 1001 &');
      const command = '(setsid sleep 1002 >/dev/null 2>&1 &); (env -i sleep 1003 &); exec env -i sleep 1004';
      await lab.step({ exec: { node: 'bare', command, timeout: '200ms', hangs: true } });
      expect((await commandLines('bare')).filter((line) => line.startsWith('sleep 100'))).toEqual([
        'sleep 1001',
      ]);
      await eventually(async () => expect((await commandLines('bare')).join()).not.toContain('defunct'));
    });

    test('a command on one of our own gateways is refused', async () => {
      await expect(lab.exec('g', 'true')).rejects.toThrow('needs docker');
    });
  });

  test("a program can use the user's tools, but changes none of the user's files and reaches no socket", async () => {
    chmodSync(file('tools/greet', '#!/bin/sh\necho hello\n'), 0o755);
    const [notes, socket] = [file('tools/notes', 'mine\n'), file('tools/socket')];
    const server = createServer((connection) => connection.end()).listen(socket);
    await once(server, 'listening');
    const connect = JSON.stringify(['redis-cli', '-s', socket, 'ping']);
    const path = scenario({ h: { command: IDLE, setup: `greet >/greeting; greet >>"${notes}" || true` } }, [
      `exec: { node: h, command: [cat, /greeting, "${notes}"], output: "hello\\nmine"  }`,
      `exec: { node: h, command: ${connect}, exit: 1, output: Connection refused }`,
    ]);
    const env = { PATH: `${file('tools')}:${process.env.PATH}` };
    await outputOf(launchCatenet(['run', path, '--backend=netns'], { env })).finally(() => server.close());
    expect(readFileSync(notes, 'utf8')).toBe('mine\n');
  });

  test('a program that fails draws a warning with its last lines, and a command in it fails', async () => {
    const hosts = { h: { command: 'until [ -e /go ]; do sleep 0.01; done; echo disk full; exit 7' } };
    const { code, stdout, stderr } = await run(hosts, [
      'exec: { node: h, command: ": >/go; sleep 3600", exit: 137 }',
      'exec: { node: h, command: "true" }',
    ]);
    expect(code).toBe(1);
    expect(stdout + stderr).toMatch(/the program of h has ended[^]*disk full/);
    expect(stdout + stderr).toContain('exited unexpectedly with code 7');
  });

  test.each([
    ['an image without a command', { image: 'redis:7' }, 'needs a "command"'],
    [
      'an executable that the machine lacks',
      { command: ['no-such-program'] },
      'no executable "no-such-program"',
    ],
    ['a file in place of a folder', { command: 'true', files: { '/usr/lib': __filename } }, 'is a folder'],
    ['a file below a file', { command: 'true', files: { '/etc/passwd/x': __filename } }, 'is not a folder'],
  ])('%s is refused', async (_name, keys, reason) => {
    await expect(startLab(topologyWith({ h: keys }), { backend: 'netns' })).rejects.toThrow(reason);
  });

  test('under --speed, programs and later commands share one fast clock', async () => {
    const db = { command: ['redis-server', '--protected-mode', 'no'], ready: 'redis-cli ping' };
    const { code, stdout, stderr } = await run(
      { db, client: { tun: true } },
      [
        'exec: { node: db, command: redis-cli set key 1 ex 8, output: OK }',
        'exec: { node: db, command: sleep 8; redis-cli exists key, output: { equals: "0" } }',
        'exec: { node: db, command: redis-cli time | head -n 1, capture: before }',
        'exec: { node: client, command: date +%s, stdout: { is: ">= $before" }, capture: between }',
        'exec: { node: db, command: redis-cli time | head -n 1, stdout: { is: ">= $between" } }',
        // The machine's own clock, which the library does not change, is behind.
        `exec: { node: client, command: 'echo $(($(date +%s) - $(env -i date +%s)))', stdout: { is: ">= 6" } }`,
      ],
      '--speed=10',
    );
    expect({ code, stdout, stderr }).toMatchObject({ code: 0 });
  });

  test('under --speed, a wait of less than a second in ppoll, as FRR makes, is shortened too', async () => {
    // It prints the shortest of three waits of 900 ms on its own clock. Each would be 9 s if it were not shortened.
    const script = `const ppoll = require(${JSON.stringify(join(ROOT, 'node_modules/koffi'))}).load(null)
        .func('int ppoll(void *, long, void *, void *)');
      const wait = (startMs = Date.now()) => ppoll(null, 0, BigInt64Array.of(0n, 900_000_000n), null) || Date.now() - startMs;
      console.log(Math.min(wait(), wait(), wait()))`;
    const exec = { node: 'h', command: ['node', '-e', script], stdout: [{ is: '>= 890' }, { is: '< 8000' }] };
    const path = scenario({ h: { tun: true } }, [`exec: ${JSON.stringify(exec)}`]);
    // This keeps the checkout visible to the program, even if it is in /tmp.
    const env = { PATH: `${process.env.PATH}:${ROOT}` };
    await outputOf(launchCatenet(['run', path, '--backend=netns', '--speed=10'], { env }));
  });

  test("under --speed, a command that is late only by the kernel's timers gets no verdict", async () => {
    // ping's wait is a socket timeout: 0.5 s at speed 1, and 5 s of scenario time here.
    const steps = ['cut: { net: n }', 'exec: { node: h, command: ping -c 1 -W 0.5 g, exit: 1, timeout: 4s }'];
    const { code, stderr } = await run({ h: { tun: true } }, steps, '--speed=10');
    expect([code, stderr]).toEqual([3, expect.stringMatching(/timers stay in real time|too slow/)]);
  });

  test('examples/redis-replication/scenario.yaml passes without a warning', () =>
    catenetOk('run', 'examples/redis-replication/scenario.yaml', '--backend=netns', '--strict'));
});
