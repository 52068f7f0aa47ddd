import { join } from 'node:path';
import { eventually, launch, outputOf } from '../support/cli';
import { ROOT } from '../support/files';
import { testForwardedPorts } from '../support/forward-cases';
import { describeWithNetns } from '../support/netns';

const RELAY = `${process.execPath} ${join(ROOT, 'dist/node.js')}`;

const processCount = async () =>
  (await outputOf(launch('ps', ['-eww', '-o', 'args']))).split('\n').filter((line) => line === RELAY).length;

describeWithNetns('a forwarded port', () => {
  const { getLab, connect, greeted, relayCount } = testForwardedPorts('netns', processCount);

  test('disposing of the lab closes the port and its connections, and ends the relay', async () => {
    const client = await greeted();
    await getLab().dispose();
    expect([await client.ending, await connect().ending]).toEqual(['end', 'ECONNREFUSED']);
    await eventually(async () => expect(await relayCount()).toBe(0));
  });
});
