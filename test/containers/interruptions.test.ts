import { catenet, catenetJson, catenetOk, eventually, launchCatenet } from '../support/cli';
import { describeWithDocker, docker, redisCli, redisHash, testLabs } from '../support/docker';
import { scratch } from '../support/files';

// Only a neighbor can detect that g1 has stopped sending. g2 is stopped at that time, so `witness` does it.
const PAIR_AND_WITNESS = `
nets: [a, wan, b]
gateways: { g1: { nets: [a, wan] }, g2: { nets: [wan, b] }, witness: { nets: [wan] } }
`;

describeWithDocker('a lab whose faults are interrupted', () => {
  const file = scratch();
  const lab = testLabs()();
  const container = (service) => `catenet-${lab}.${service}`;
  const ok = (...args) => catenetOk(...args, '--lab', lab);
  const faults = async () => (await catenetJson('ps', '--lab', lab))[0].faults.map(({ name }) => name);
  const status = (node, fields) =>
    eventually(async () => expect(await redisHash(lab, `status:${node}`)).toMatchObject(fields));
  const whilePaused = async (service, work) => {
    await docker('pause', container(service));
    return work().finally(() => docker('unpause', container(service)));
  };
  const isWhole = async () => {
    await status('g1', { 'if.wan': 'up', 'neighbor.g2.wan': 'up' });
    await eventually(async () => expect(await faults()).toEqual([]));
  };
  /** Runs `catenet fault` while g2's process is stopped, and calls `upset` while the command waits for g2. */
  async function upsetFault(words, isUnderWay, upset) {
    await docker('kill', '--signal=STOP', container('g2'));
    const command = launchCatenet(['fault', ...words, '--lab', lab]);
    await eventually(isUnderWay);
    await upset(command);
    return command.done;
  }
  const resumeG2 = () => docker('kill', '--signal=CONT', container('g2'));
  const logOf = (node) => docker('logs', container(node));

  beforeAll(async () => {
    await ok('up', file('lab.yaml', PAIR_AND_WITNESS), '--injector', 'link');
    await isWhole();
  });

  test('with Redis paused, a `fault` that exits 3 is undone, and a timed fault still ends', async () => {
    await ok('fault', 'cut', '--net', 'a', '--for', '3s');
    const { code, stdout } = await upsetFault(
      ['down', '--node', 'g2', '--net', 'wan', '--as', 'late'],
      async () => expect((await redisHash(lab, 'faults'))['.record']).toContain('late'),
      ({ done }) => whilePaused('redis', () => done),
    ).finally(resumeG2);
    expect([code, stdout]).toEqual([3, '']);
    expect(await faults()).not.toContain('late');
    await eventually(async () => expect(await logOf('g1')).toMatch(/cut on a.*no faults/s));
    await isWhole();
  });

  test('with the monitor paused, a `fault` that exits 3 never reaches a node', async () => {
    const before = await logOf('g1');
    const [heartbeat] = await redisCli(lab, 'get', `catenet:${lab}:monitor`);
    const { code } = await whilePaused('monitor', async () => {
      // Restore the heartbeat with no expiry, so that the command finds it however slowly it starts.
      await redisCli(lab, 'set', `catenet:${lab}:monitor`, heartbeat);
      return catenet('fault', 'impair', '--net', 'a', '--loss', '1%', '--lab', lab);
    });
    expect(code).toBe(3);
    // The monitor reads its queue in order, so after this ping it is past the requests of the failed command.
    await ok('ping', 'g1', 'g2', '--count', '1');
    expect((await logOf('g1')).slice(before.length)).not.toContain('loss');
    expect(await faults()).toEqual([]);
  });

  test('a `fault` that is killed half-way is undone in the nodes', async () => {
    await upsetFault(
      ['cut', '--net', 'wan'],
      () => status('g1', { 'if.wan': 'down' }),
      ({ child }) => child.kill('SIGKILL'),
    ).finally(resumeG2);
    await isWhole();
  });

  test('a node that an interrupted `fault kill` has silenced starts sending again', async () => {
    await status('witness', { 'neighbor.g1.wan': 'up' });
    await upsetFault(
      ['kill', 'g1', 'g2'],
      () => status('witness', { 'neighbor.g1.wan': 'down' }),
      ({ child }) => child.kill('SIGKILL'),
    ).finally(resumeG2);
    await isWhole();
    await status('witness', { 'neighbor.g1.wan': 'up' });
    await status('g1', { state: 'up', boots: '1' });
  });

  test('a node that an interrupted `fault` has stopped is started again', async () => {
    const { child, done } = launchCatenet(['fault', 'restart', 'g2', '--lab', lab]);
    await eventually(async () => expect(await logOf('g2')).toContain('stopping'));
    child.kill('SIGKILL');
    await done;
    await status('g2', { state: 'up', boots: '2' });
    await isWhole();
  });

  test('a node that was paused by hand applies the faults that it missed, and its pause ends', async () => {
    await whilePaused('g2', () => ok('fault', 'down', '--node', 'g2', '--net', 'b', '--as', 'missed'));
    await status('g2', { 'if.b': 'down', 'if.wan': 'up' });
    expect(await faults()).toEqual(['missed']);
  });
});
