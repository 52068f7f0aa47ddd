// Tests how a captured datagram travels from a node to a reader, without containers.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { PassThrough } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { TapClient } from '../../../node/runtime/tap-client';
import { MAX_BACKLOG_BYTES, serveTaps } from '../../../node/runtime/tap-server';
import { emitRecord, parseRecords } from '../../../node/wire/tap';
import { HOLD_MS, Sorter } from '../../../orchestrator/capture/sorter';
import { CaptureStream, MAX_UNREAD_BYTES } from '../../../orchestrator/capture/stream';
import { hex } from '../../support/bench';
import { eventually } from '../../support/cli';

const crossing = (clockMs, size = 9000) => ({ clockMs, from: 'g1', to: 'g2', bytes: Buffer.alloc(size) });

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

test('an incomplete record is left for later', () => {
  const bytes = hex('00000013 00 3ff0000000000000 026731 026732 0002 0000');
  expect(emitRecord({ kind: 'datagram', ...crossing(1, 2) })).toEqual(bytes);
  for (let size = 0; size < bytes.length; size++) {
    expect(parseRecords(Buffer.concat([bytes, bytes.subarray(0, size)]))).toEqual({
      records: [{ kind: 'datagram', ...crossing(1, 2) }],
      used: bytes.length,
    });
  }
});

test('a node copies datagrams only while it is tapped, and counts the copies that a slow monitor misses', async () => {
  const port = await freePort();
  const { taps, close } = await serveTaps('127.0.0.1', port, [7, 8]);
  const records = [];
  let stall;
  const client = new TapClient('127.0.0.1', port, 8, async (bytes) => {
    await stall?.promise;
    records.push(...parseRecords(bytes).records);
  });
  try {
    expect([await client.catchUp(10_000), taps.map(Boolean)]).toEqual([true, [false, true]]);
    stall = {};
    stall.promise = new Promise((resolve) => (stall.end = resolve));
    for (let count = 0; count < 4000; count++) {
      taps[1].copy(crossing(count));
      if (count % 50 === 0) await setImmediate();
    }
    expect(taps[1].socket.writableLength).toBeLessThan(MAX_BACKLOG_BYTES + 10_000);
    stall.end();
    expect(await client.catchUp(10_000)).toBe(true);
    const missed = records.reduce((sum, { count = 0 }) => sum + count, 0);
    expect(missed).toBeGreaterThan(0);
    expect(records.filter(({ kind }) => kind === 'datagram')).toHaveLength(4000 - missed);
    client.close();
    await eventually(() => expect(taps).toEqual([undefined, undefined]), 10_000);
  } finally {
    client.close();
    close();
  }
});

test('copies from several nodes are put in the order of their times', () => {
  const times = [];
  const sorter = new Sorter((_, { clockMs }) => times.push(clockMs));
  sorter.add('net', crossing(2), 0);
  sorter.add('net', crossing(1), 10);
  sorter.add('net', crossing(3), 20);
  sorter.release(HOLD_MS);
  expect(times).toEqual([]);
  sorter.release(HOLD_MS + 10);
  expect(times).toEqual([1, 2]);
});

test('a reader that does not read loses datagrams, and memory use stays bounded', () => {
  const out = new PassThrough();
  const stream = new CaptureStream(out, { nodes: new Map(), nets: new Map() }, 'net');
  for (let count = 0; count < 1000; count++) stream.onPacket('net', crossing(count));
  expect(out.writableLength).toBeLessThan(MAX_UNREAD_BYTES + 10_000);
  expect([stream.missed > 0, stream.written + stream.missed]).toEqual([true, 1000]);
});
