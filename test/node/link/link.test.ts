import { Link } from '../../../node/link/link';
import { NO_FAULTS } from '../../../node/wire/command';

const [SELF, A, B] = [0x0a000001, 0x0a000002, 0x0a000003];

function link(more = {}) {
  const carried = [];
  const clock = { nowMs: 0 };
  const stations = { '10.0.0.1': 'self', '10.0.0.2': 'a', '10.0.0.3': 'b' };
  const made = new Link(
    { net: 'n', address: '10.0.0.1', mtu: 1500, stations, ...more },
    (to) => carried.push(to) > 0,
    () => 0,
    clock,
  );
  return { link: made, carried, clock };
}

test.each([
  [{ direction: 'both', peer: 0 }, [], []],
  [{ direction: 'in', peer: 0 }, [SELF, A, B], []],
  [{ direction: 'out', peer: 0 }, [], [SELF, A, B]],
  [{ direction: 'both', peer: A }, [SELF, B], [SELF, B]],
  [{ direction: 'out', peer: A }, [SELF, B], [SELF, A, B]],
  [{ direction: 'both', peer: 0, address: 0x0b000001 }, [SELF, A, B], [SELF, A, B]],
])('the cut %j reports no error, and lets datagrams out to %j and in from %j', (cut, out, admitted) => {
  const { link: cutLink, carried } = link();
  cutLink.setFaults({ ...NO_FAULTS, cuts: [{ address: SELF, ...cut }] });
  for (const to of [SELF, A, B]) expect(cutLink.transmit(to, Buffer.alloc(20))).toBe('sent');
  expect(carried).toEqual(out);
  expect([SELF, A, B].filter((from) => cutLink.admits(from))).toEqual(admitted);
});

test('datagrams are sent one by one at the rate and then delayed; a probe skips both', () => {
  const { link: slow, carried, clock } = link({ delayMs: 20, bitsPerSecond: 56_000 });
  for (const to of [A, B, SELF]) slow.transmit(to, Buffer.alloc(700));
  const at = (ms) => {
    slow.onTime(ms);
    return [...carried];
  };
  expect([119, 120, 219, 220].map(at)).toEqual([[SELF], [SELF, A], [SELF, A], [SELF, A, B]]);
  clock.nowMs = 1000;
  slow.transmit(A, Buffer.alloc(700));
  expect([1119, 1120].map((ms) => at(ms).length)).toEqual([3, 4]);
});
