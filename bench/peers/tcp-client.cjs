// `tcp-client.cjs HOST ECHO_PORT SINK_PORT`: measures the round-trip time and the throughput to tcp-server.cjs, and prints
// them as JSON.
const { once } = require('node:events');
const { connect } = require('node:net');
const { text } = require('node:stream/consumers');

const ROUND_TRIPS = 3000;
const SENDING_MS = 5000;
const BLOCK = Buffer.alloc(64 * 1024, 'catenet');

/**
 * The median time for one byte to come back.
 * @param {import('node:net').Socket} socket
 */
async function roundTripMs(socket) {
  const times = [];
  while (times.length < ROUND_TRIPS) {
    const sentMs = performance.now();
    socket.write('x');
    await once(socket, 'data');
    times.push(performance.now() - sentMs);
  }
  socket.end();
  return times.sort((a, b) => a - b)[ROUND_TRIPS / 2];
}

/**
 * The time ends when the server has confirmed every byte.
 * @param {import('node:net').Socket} socket
 */
async function megabitsPerSecond(socket) {
  const startMs = performance.now();
  let sent = 0;
  for (; performance.now() - startMs < SENDING_MS; sent += BLOCK.length)
    if (!socket.write(BLOCK)) await once(socket, 'drain');
  const received = Number(await text(socket.end()));
  if (received !== sent) throw new Error(`${sent} bytes were sent, but the server received ${received}`);
  return (8 * sent) / (performance.now() - startMs) / 1000;
}

async function main() {
  const [host, echoPort, sinkPort] = process.argv.slice(2);
  const open = (port = '') => connect({ host, port: Number(port), noDelay: true });
  const result = {
    roundTripMs: await roundTripMs(open(echoPort)),
    megabitsPerSecond: await megabitsPerSecond(open(sinkPort)),
  };
  console.log(JSON.stringify(result));
}

void main();
