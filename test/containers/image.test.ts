import { catenet, catenetOk } from '../support/cli';
import { describeWithDocker, docker } from '../support/docker';
import { scenarioText, scratch } from '../support/files';

describeWithDocker('the image', () => {
  const file = scratch();
  const inImage = (...command) => docker('run', '--rm', '--network=none', 'catenet:local', ...command);

  test('contains Node, tc and Redis', async () => {
    await catenetOk('image');
    expect(await inImage('sh', '-c', 'node --version && tc -V && redis-server --version')).toMatch(
      /^v\d+.*\ntc .*\nRedis server/,
    );
  });

  test('is rebuilt only when it was built from different code', async () => {
    await catenetOk('image');
    const id = (await docker('create', '--network=none', 'catenet:local')).trim();
    await docker('commit', '--change=LABEL catenet.code=other', id, 'catenet:local').finally(() =>
      docker('rm', id),
    );
    const path = file(
      's.yaml',
      scenarioText(['expect: { converged: true }'], '{ nets: [n], gateways: { g: { nets: [n] } } }'),
    );
    expect(await catenet('run', path)).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('is out of date'),
    });
    expect(await catenet('run', path)).toMatchObject({
      code: 0,
      stderr: expect.not.stringContaining('image'),
    });
  });
});
