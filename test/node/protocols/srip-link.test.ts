import { crc32 } from 'node:zlib';
import { seededRandom } from '../../../node/base/random';
import { emitFrame, parseFrame } from '../../../node/protocols/srip/codec';
import { DataLink } from '../../../node/protocols/srip/data-link';
import { hex } from '../../support/bench';

/** Two data links back to back, with a time-out of 1 s. A packet arrives at once, unless `loses` says otherwise. */
class Wire {
  nowMs = 0;
  lines = [];
  delivered = { A: [], B: [] };
  loses = () => false;
  private inFlight = [];

  constructor() {
    const end = (name, other) =>
      new DataLink(
        {
          timeoutMs: () => 1000,
          transmit: (frame) => this.inFlight.push({ name, other, frame }),
          deliver: (data) => this.delivered[name].push(data.toString()),
          onGivenUp: () => this.lines.push(`${this.nowMs / 1000}s ${name} gives up`),
          onSynchronized: () => {},
          count: () => {},
        },
        0,
      );
    [this.A, this.B] = [end('A', 'B'), end('B', 'A')];
  }

  static synchronized() {
    const wire = new Wire();
    wire.A.synchronize(0);
    wire.at(0).lines = [];
    return wire;
  }

  send(count) {
    for (let index = 0; index < count; index++) this.A.send(Buffer.from(`w${index}`), this.nowMs);
    return this;
  }

  at(endMs) {
    for (;;) {
      for (let next; (next = this.inFlight.shift());) {
        const { name, other, frame } = next;
        const flags = ['push', 'syn', 'ack'].filter((flag) => frame[flag]);
        const text = [name, ...flags, frame.sequenceNumber, frame.data.toString()].join(' ').trim();
        const lost = this.loses(text);
        this.lines.push(`${this.nowMs / 1000}s ${text}${lost ? ' (lost)' : ''}`);
        if (!lost) this[other].receive(frame, this.nowMs);
      }
      const deadline = Math.min(this.A.nextDeadline(), this.B.nextDeadline());
      if (deadline > endMs) return this;
      this.nowMs = deadline;
      for (const end of [this.A, this.B]) end.onTime(deadline);
    }
  }
}

const numbered = (count) => Array.from({ length: count }, (_, index) => `w${index}`);

test("a packet has the report's six fields, and zlib agrees with its check", () => {
  const frame = { sequenceNumber: 21, push: true, syn: false, ack: true, data: hex('1607') };
  const bytes = hex(`ad 02 ${crc32(hex('ad 02 1607')).toString(16).padStart(8, '0')} 1607`);
  expect([emitFrame(frame), parseFrame(bytes).value]).toEqual([bytes, frame]);
  for (let bit = 0; bit < 8 * bytes.length; bit++) {
    const damaged = Buffer.from(bytes);
    damaged[bit >> 3] ^= 1 << (bit & 7);
    expect(parseFrame(damaged).ok).toBe(false);
  }
});

test('the window is locked until its SYN is acknowledged', () => {
  const wire = new Wire();
  wire.loses = () => wire.nowMs === 0;
  wire.A.synchronize(0);
  expect(wire.send(1).at(60_000).lines).toEqual([
    '0s A push syn 1 (lost)',
    '1s A push syn 1',
    '1s B push syn ack 1',
    '1s A 0 w0',
    '1s B ack 0',
  ]);
});

test('16 packets are sent without waiting; only the lost one is repeated, and later ones wait for it', () => {
  const wire = Wire.synchronized();
  wire.loses = (text) => text === 'A 0 w0' && wire.nowMs === 0;
  const sent = wire
    .send(18)
    .at(60_000)
    .lines.filter((line) => line.includes(' A '));
  expect(sent.slice(15)).toEqual(['0s A 15 w15', '1s A 0 w0', '1s A 16 w16', '1s A 17 w17']);
  expect(wire.delivered.B).toEqual(numbered(18));
});

test('a push packet passes a full window, waits for the one before it, and is delivered once', () => {
  const wire = Wire.synchronized();
  wire.loses = (text) => !text.includes('push') || (text.startsWith('B') && wire.nowMs === 0);
  wire.send(40);
  for (const text of ['one', 'two']) wire.A.push(text, Buffer.from(text), 0);
  expect(wire.at(1000).lines.filter((line) => line.includes('push'))).toEqual([
    '0s A push 2 one',
    '0s B push ack 2 (lost)',
    '1s A push 2 one',
    '1s B push ack 2',
    '1s A push 3 two',
    '1s B push ack 3',
  ]);
  expect(wire.delivered.B).toEqual(['one', 'two']);
});

test('a push packet is silently dropped after 3 retransmissions, and the window is given up after 5', () => {
  const wire = Wire.synchronized();
  wire.loses = () => true;
  wire.send(1).A.push('p', Buffer.from('p'), 0);
  const times = (part) => wire.lines.filter((line) => line.includes(part)).map((line) => parseInt(line));
  wire.at(60_000);
  expect([times('push'), times('w0'), times('gives up')]).toEqual([[0, 1, 2, 3], [0, 1, 2, 3, 4, 5], [6]]);
});

test('under random loss, data is delivered in order while the 32 sequence numbers wrap many times', () => {
  let longest = 0;
  for (let seed = 0; seed < 30; seed++) {
    const [wire, random] = [Wire.synchronized(), seededRandom(seed)];
    wire.loses = () => random() < 0.2;
    const { B: delivered } = wire.send(200).at(1e6).delivered;
    expect(delivered).toEqual(
      numbered(wire.lines.some((line) => line.endsWith('gives up')) ? delivered.length : 200),
    );
    longest = Math.max(longest, delivered.length);
  }
  expect(longest).toBe(200);
});

test('a SYN that is repeated late does not leave the window acknowledging what it never delivers', () => {
  const wire = Wire.synchronized().send(3).at(0);
  wire.A.push('alive', Buffer.from('alive'), 0);
  wire.at(0).B.receive({ sequenceNumber: 1, push: true, syn: true, ack: false, data: Buffer.alloc(0) }, 0);
  for (wire.nowMs = 1000; wire.nowMs <= 9000; wire.nowMs += 1000) wire.send(1).at(wire.nowMs);
  expect(wire.delivered.B).toEqual([...numbered(3), 'alive']);
  expect(wire.at(20_000).lines.at(-1)).toBe('15s A gives up');
});
