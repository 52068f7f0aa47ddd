import { eventually, launchCatenet } from '../support/cli';
import { describeWithDocker, docker } from '../support/docker';
import { testForwardedPorts } from '../support/forward-cases';

/** Podman also lists the node's own process, because the two containers share a PID namespace. */
const processCount = async ({ name }) =>
  (await docker('top', `catenet-${name}.client.kernel`)).split('/opt/catenet/node.js').length - 1;

describeWithDocker('a forwarded port', () => {
  const { getLab, connect, greeted, relayCount } = testForwardedPorts('docker', processCount);
  const launchForward = async () => {
    const command = launchCatenet(['forward', 'client', 'server:7', '--json', '--lab', getLab().name]);
    return { ...command, address: await eventually(() => JSON.parse(command.output.stdout)) };
  };

  test('the command leaves no relay when it is killed', async () => {
    const { child, address } = await launchForward();
    await greeted(address);
    expect(await relayCount()).toBe(2);
    child.kill('SIGKILL');
    await eventually(async () => expect(await relayCount()).toBe(1));
  });

  test('disposing of the lab closes the port and its connections, and ends the command', async () => {
    const [client, command] = await Promise.all([greeted(), launchForward()]);
    await getLab().dispose();
    expect([await client.ending, await connect().ending]).toEqual(['end', 'ECONNREFUSED']);
    expect(await command.done).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('has been stopped or removed'),
    });
  });
});
