import { catenet, catenetJson, catenetOk } from '../support/cli';
import { describeWithDocker, docker, PAIR } from '../support/docker';
import { scenarioText, scratch } from '../support/files';

const hasNetem = !process.env.CATENET_TEST_NETEM_LACK;

describeWithDocker('the machine', () => {
  const file = scratch();

  test('doctor says what works, and gives a remedy for each missing feature and limit', async () => {
    await catenetOk('image');
    const findings = await catenetJson('doctor', file('pair.yaml', PAIR));
    expect(Object.fromEntries(findings.map(({ check, state }) => [check, state]))).toMatchObject({
      engine: 'ok',
      pause: 'ok',
      image: 'ok',
      leftovers: 'ok',
      'port access': 'ok',
      netem: hasNetem ? 'ok' : 'no',
      TUN: expect.stringMatching(/^(ok|no)$/),
      'neighbor table': 'limit',
      'bridge ports': 'limit',
      'socket buffers': expect.stringMatching(/^(ok|limit)$/),
      memory: 'limit',
      subnets: expect.stringMatching(/^(ok|limit)$/),
      'Redis port': expect.stringMatching(/^(ok|no)$/),
      'compose subnets': expect.stringMatching(/^(ok|no)$/),
      'lab pair': 'ok',
    });
    expect(findings.filter(({ state, remedy }) => state !== 'ok' && !remedy)).toEqual([]);
  });

  test('--injector netem runs if the kernel has netem, and otherwise exits 3 with advice', async () => {
    const before = await docker('ps', '-aq');
    const path = file('s.yaml', scenarioText(['wait: 0s'], PAIR));
    const said = hasNetem
      ? /injector: netem/
      : /no working netem.*\n.*modprobe -a sch_netem.*--injector link\n$/;
    expect(await catenet('run', path, '--injector', 'netem')).toMatchObject({
      code: hasNetem ? 0 : 3,
      stderr: expect.stringMatching(said),
    });
    expect(await docker('ps', '-aq')).toBe(before);
  });
});
