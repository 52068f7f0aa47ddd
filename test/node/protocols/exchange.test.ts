import { UpdateExchange } from '../../../node/protocols/distance-vector/exchange';
import { emitGgp, parseGgp } from '../../../node/wire/ggp';

const NAMES = ['G', 'A', 'B', 'C'];

/**
 * Gateway G and its three neighbors, each with a real UpdateExchange. Messages are queued as bytes until the
 * test delivers them.
 */
class Catenet {
  nowMs = 0;
  distance = 0;
  private lines = [];
  private inFlight = [];

  /** `next` is the number of G's next update; `received`, each neighbor's receive sequence number for G. */
  constructor(next, received, spacingMs = 0) {
    const timers = { retransmitMs: 3000, spacingMs };
    const groupsFor = () => [{ distance: this.distance, nets: [0x0a000000] }];
    this.nodes = NAMES.map((_, from) => {
      const send = (to, message) => this.inFlight.push({ from, to, bytes: emitGgp(message) });
      return new UpdateExchange({ timers, groupsFor, send }, (next - 1) & 0xffff);
    });
    received.forEach((sequenceNumber, index) => {
      this.nodes[0].open(index + 1);
      this.nodes[index + 1].open(0);
      this.nodes[index + 1].onUpdate(0, { sequenceNumber, needUpdate: false, groups: [] }, 0);
    });
    this.inFlight = [];
  }

  change() {
    this.distance++;
    this.nodes[0].onChange(this.nowMs);
    return this.at(this.nowMs);
  }

  at(endMs) {
    while (this.nodes[0].nextDeadline() <= endMs) {
      this.nowMs = this.nodes[0].nextDeadline();
      this.nodes[0].onTime(this.nowMs);
    }
    this.nowMs = endMs;
    return this;
  }

  /**
   * Delivers the oldest message in each listed direction. `GA` means from G to A; `GA!` loses the message.
   */
  deliver(ways) {
    for (const way of ways.split(' ')) {
      const index = this.inFlight.findIndex(({ from, to }) => way.startsWith(NAMES[from] + NAMES[to]));
      const [{ from, to, bytes }] = index < 0 ? [] : this.inFlight.splice(index, 1);
      const message = parseGgp(bytes).value;
      const label = `${message.kind === 'update' ? '' : `${message.kind.toUpperCase()} `}${message.sequenceNumber}`;
      this.lines.push(
        `${this.nowMs / 1000}s ${NAMES[from]} (${label}) ---> ${way.endsWith('!') ? 'lost' : NAMES[to]}`,
      );
      if (way.endsWith('!')) continue;
      if (message.kind === 'update') this.nodes[to].onUpdate(from, message, this.nowMs);
      else this.nodes[to].onAcknowledgment(from, message, this.nowMs);
      this.at(this.nowMs);
    }
    return this;
  }

  /** What was delivered. Nothing may be left over, nor be sent in the minute that follows. */
  transcript() {
    expect(this.at(this.nowMs + 60_000).inFlight).toEqual([]);
    return this.lines;
  }
}

test('IEN 109 §14, example 1: update 5 is acknowledged by neighbors that last had 3, 4 and 4', () => {
  expect(new Catenet(5, [3, 4, 4]).change().deliver('GA GB GC AG BG CG').transcript()).toEqual([
    '0s G (5) ---> A',
    '0s G (5) ---> B',
    '0s G (5) ---> C',
    '0s A (ACK 5) ---> G',
    '0s B (ACK 5) ---> G',
    '0s C (ACK 5) ---> G',
  ]);
});

test('IEN 109 §14, example 2: update 24 gets NAK 500, and is sent again to all as 501', () => {
  const catenet = new Catenet(24, [500, 23, 23]).change();
  // The paper does not say what happens to the first 501 to B and C. They are lost here to show the
  // retransmission.
  catenet.deliver('GA GB GC AG GA GB! GC! AG BG CG').at(3000).deliver('GB GC BG CG');
  expect(catenet.transcript()).toEqual([
    '0s G (24) ---> A',
    '0s G (24) ---> B',
    '0s G (24) ---> C',
    '0s A (NAK 500) ---> G',
    '0s G (501) ---> A',
    '0s G (501) ---> lost',
    '0s G (501) ---> lost',
    '0s A (ACK 501) ---> G',
    '0s B (ACK 24) ---> G',
    '0s C (ACK 24) ---> G',
    '3s G (501) ---> B',
    '3s G (501) ---> C',
    '3s B (ACK 501) ---> G',
    '3s C (ACK 501) ---> G',
  ]);
});

test('sequence numbers wrap from 65535 to 0', () => {
  expect(
    new Catenet(65535, [65534]).change().deliver('GA AG').change().deliver('GA AG').transcript(),
  ).toEqual(['0s G (65535) ---> A', '0s A (ACK 65535) ---> G', '0s G (0) ---> A', '0s A (ACK 0) ---> G']);
});

test('a NAK of 65535 makes the next number 0', () => {
  expect(new Catenet(65000, [65535]).change().deliver('GA AG GA AG').transcript()).toEqual([
    '0s G (65000) ---> A',
    '0s A (NAK 65535) ---> G',
    '0s G (0) ---> A',
    '0s A (ACK 0) ---> G',
  ]);
});

test('a NAK below the current sequence number changes nothing', () => {
  expect(
    new Catenet(24, [500, 400]).change().deliver('GA GB AG BG GA GB AG BG').transcript().slice(2),
  ).toEqual([
    '0s A (NAK 500) ---> G',
    '0s B (NAK 400) ---> G',
    '0s G (501) ---> A',
    '0s G (501) ---> B',
    '0s A (ACK 501) ---> G',
    '0s B (ACK 501) ---> G',
  ]);
});

test('an update is repeated until its ACK arrives, and a repeat is accepted', () => {
  const catenet = new Catenet(7, [6])
    .change()
    .deliver('GA!')
    .at(3000)
    .deliver('GA AG!')
    .at(6000)
    .deliver('GA AG');
  expect(catenet.transcript()).toEqual([
    '0s G (7) ---> lost',
    '3s G (7) ---> A',
    '3s A (ACK 7) ---> lost',
    '6s G (7) ---> A',
    '6s A (ACK 7) ---> G',
  ]);
});

test('changes that come closer together than `spacing` go out as one update', () => {
  const catenet = new Catenet(1, [0], 250).change().deliver('GA AG').at(10).change().at(20).change();
  expect(catenet.nodes[0].nextDeadline()).toBe(250);
  expect(catenet.at(250).deliver('GA AG').transcript().slice(2)).toEqual([
    '0.25s G (2) ---> A',
    '0.25s A (ACK 2) ---> G',
  ]);
});
