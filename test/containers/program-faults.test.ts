import { catenet, catenetJson, catenetOk } from '../support/cli';
import { describeWithDocker, docker, testLabs } from '../support/docker';
import { scenarioText, scratch } from '../support/files';

const TOPOLOGY = `{ nets: [n], gateways: { g: { nets: [n] } },
  hosts: { db: { net: n, command: [redis-server, --protected-mode, 'no'] }, client: { net: n, tun: true } } }`;

describeWithDocker("faults of a host's program", () => {
  const file = scratch();
  const lab = testLabs()();
  const ok = (command, ...args) => catenetOk(command, '--lab', lab, ...args);
  const run = (steps) =>
    catenet('run', '--attach', '--strict', '--lab', lab, file('s.yaml', scenarioText(steps, TOPOLOGY)));
  const state = async () => {
    const [{ containers, faults }] = await catenetJson('ps', '--lab', lab);
    return [containers.find(({ role }) => role === 'program').state, ...faults.map(({ text }) => text)];
  };
  const ping = (more) => `exec: { node: client, command: redis-cli -h db ping, ${more} }`;
  beforeAll(() => ok('up', file('t.yaml', TOPOLOGY)), 120_000);

  test("the host's kernel still answers, nothing is warned of, and the faults are undone at the end", async () => {
    const { code, stdout, stderr } = await run([
      'exec: { node: db, command: [sleep, 3600], background: true }',
      'kill: db.program',
      'expect: { ping: { from: client, to: db, count: 1 } }',
      ping('exit: 1, output: Connection refused'),
      'start: db.program',
      `${ping('output: PONG')}, within: 20s`,
      'pause: db.program, for: 100ms',
      'expect: { running: db }, within: 20s',
      'stop: db.program',
    ]);
    expect({ code, stdout, stderr }).toMatchObject({ code: 0 });
    expect(await state()).toEqual(['running']);
  });

  test('`running` sees a crash, and `fault start` starts the program again', async () => {
    const { code, stdout } = await run([
      // The end of the previous scenario has only just started the server again.
      `${ping('output: PONG')}, within: 20s`,
      'exec: { node: db, command: redis-cli shutdown nosave, background: true, exit: ">= 0" }',
      'expect: { running: db }, holds: 60s',
    ]);
    expect([code, await state()]).toEqual([1, ['exited']]);
    expect(stdout).toContain('the program of db has exited with code 0');
    await ok('fault', 'start', 'db.program');
    expect(await state()).toEqual(['running']);
  });

  test("a running lab keeps the program's fault apart from the host's", async () => {
    await ok('fault', 'pause', 'db.program');
    await ok('fault', 'pause', 'db', '--as', 'host');
    await ok('heal', 'host');
    expect(await state()).toEqual(['paused', 'pause db.program']);
    await ok('fault', 'kill', 'db.program', '--as', 'crash');
    const { code, stdout, stderr } = await run(['start: db.program', 'expect: { running: db }']);
    expect({ code, stdout, stderr }).toMatchObject({ code: 0 });
    expect(await state()).toEqual(['exited', 'kill db.program']);
    await docker('start', `catenet-${lab}.db.program`);
    expect(await state()).toEqual(['running']);
  });
});
