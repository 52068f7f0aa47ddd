import { Briefing } from '../../../node/runtime/briefing';
import { NO_FAULTS } from '../../../node/wire/command';
import { MESSAGE_TYPE } from '../../../node/wire/hmp';

const DOWN = { ...NO_FAULTS, down: [1] };
const PAUSED = { ...NO_FAULTS, paused: true };

test.each([
  ['the same faults', DOWN, { ...DOWN }, false, false],
  ['other faults', DOWN, NO_FAULTS, false, true],
  ['other faults, while the lab is leased', DOWN, NO_FAULTS, true, true],
  ['the end of a pause', PAUSED, NO_FAULTS, false, true],
  ['the end of a pause, while the lab is leased', PAUSED, NO_FAULTS, true, false],
])('whether a node is briefed unasked when Redis holds %s', async (_, held, stored, isLeased, isOwed) => {
  const briefing = new Briefing(
    async () => ({ messageType: MESSAGE_TYPE.control }),
    async () => held,
  );
  await briefing.give(7);
  briefing.markIfOutdated(stored, isLeased);
  expect(briefing.isOwedTo(7)).toBe(isOwed);
});
