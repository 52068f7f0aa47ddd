import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { mayHaveData } from '../../../orchestrator/cli/live/exec-input';

const stall = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

async function withPipe(use) {
  const server = createServer({ pauseOnConnect: true }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const writer = connect(server.address().port, '127.0.0.1');
  const [reader] = await once(server, 'connection');
  try {
    await use(writer, reader);
  } finally {
    writer.destroy();
    reader.destroy();
    server.close();
  }
}

test('a closed pipe has no data, even if the process gets no CPU time for a while', () =>
  withPipe(async (writer, reader) => {
    await once(writer.end(), 'finish');
    await nextTurn();
    const answer = mayHaveData(reader);
    stall(150);
    expect(await answer).toBe(false);
  }));

test('a silent pipe may get data later', () =>
  withPipe(async (_, reader) => expect(await mayHaveData(reader)).toBe(true)));

test('an empty file has no data, however slowly it is read', async () => {
  const file = new Readable({ read: () => void setTimeout(() => file.push(null), 150) });
  expect(await mayHaveData(file)).toBe(false);
});
