import { catenet, catenetJson, catenetOk, eventually, launchCatenet } from '../support/cli';
import { describeWithDocker, docker, PAIR, remainsOf, testLabs } from '../support/docker';
import { scenarioText, scratch } from '../support/files';

const ONE = '{ nets: [n], gateways: { g: { nets: [n] } } }';

describeWithDocker('labs that share an engine', () => {
  const file = scratch();
  const newLab = testLabs();

  async function longRun() {
    const lab = newLab();
    const run = launchCatenet([
      'run',
      file('long.yaml', scenarioText(['cut: { net: n }', 'wait: 1h'], ONE)),
      '--lab',
      lab,
    ]);
    await eventually(() => expect(run.output.stdout).toContain('cut n'));
    return { lab, ...run };
  }

  async function deadRun() {
    const { lab, child, done } = await longRun();
    child.kill('SIGKILL');
    await done;
    expect(await remainsOf(lab)).toHaveLength(6);
    return lab;
  }

  test('`clean` and the next run remove what kill -9 left, and nothing else', async () => {
    const stays = newLab();
    const stranger = `catenet-${newLab()}.g`;
    await catenetOk('up', file('one.yaml', ONE), '--lab', stays);
    await docker('create', '--network=none', '--name', stranger, 'catenet:local');
    const live = await longRun();
    try {
      const spared = async () => [
        await remainsOf(stays),
        await remainsOf(live.lab),
        await docker('ps', '-aq', `--filter=name=${stranger}`),
      ];
      const before = await spared();

      const first = await deadRun();
      expect((await catenet('ps')).stderr).toBe(
        `lab ${first} was left by a dead run; "catenet clean" removes it\n`,
      );
      // Two concurrent `clean` commands must not interfere with each other.
      await Promise.all([catenetOk('clean'), catenetOk('clean')]);
      expect(await remainsOf(first)).toEqual([]);

      const second = await deadRun();
      const next = await catenet('run', file('s.yaml', scenarioText(['wait: 0s'], ONE)), '--lab', second);
      expect(next).toMatchObject({ code: 0, stderr: expect.stringContaining(`removed lab ${second}`) });
      expect(await remainsOf(second)).toEqual([]);
      expect(await spared()).toEqual(before);

      expect(await catenetJson('ps', '--lab', live.lab)).toMatchObject([{ faults: [{ text: 'cut n' }] }]);
      expect(await catenet('heal', 'all', '--lab', live.lab)).toMatchObject({
        code: 2,
        stderr: expect.stringContaining('has not ended'),
      });
    } finally {
      live.child.kill();
      await Promise.all([live.done, docker('rm', stranger)]);
    }
  });

  test('two runs of one file at once both pass', async () => {
    const steps = [
      'expect: { converged: true }',
      'cut: { net: wan }',
      'expect: { unreachable: { from: g1, to: b } }',
      'expect: { counter: { node: "*", name: "*.ipErrors", is: 0 } }',
    ];
    const path = file('twice.yaml', scenarioText(steps, PAIR));
    const runs = await Promise.all([catenet('run', path), catenet('run', path)]);
    expect(runs).toMatchObject([{ code: 0 }, { code: 0 }]);
    for (const { stderr } of runs) expect(await remainsOf(/starting lab (\S+)/.exec(stderr)[1])).toEqual([]);
  });

  test('a full mesh of 10 gateways starts although another network occupies half of the subnets', async () => {
    const names = Array.from({ length: 10 }, (_, index) => `g${index}`);
    const nets = names.flatMap((one, index) => names.slice(0, index).map((other) => `${other}${one}`));
    const gateways = Object.fromEntries(
      names.map((name) => [name, { nets: nets.filter((net) => net.includes(name)) }]),
    );
    const squatter = newLab();
    // Occupy half of the subnets. This fails if another lab already has a subnet there, which serves the same
    // purpose.
    await docker(
      'network',
      'create',
      '--internal',
      `--label=catenet.lab=${squatter}`,
      '--subnet=198.19.0.0/16',
      squatter,
    ).catch((error) => expect(error.message).toMatch(/overlap|already used/));
    const path = file(
      'mesh.yaml',
      scenarioText(['expect: { converged: true }, within: 60s'], JSON.stringify({ nets, gateways })),
    );
    expect(await catenetOk('run', path, '--lab', newLab())).toContain(
      '10 gateways, 450 routes, all shortest',
    );
  });
});
