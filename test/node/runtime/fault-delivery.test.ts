import { FaultDelivery } from '../../../node/runtime/fault-delivery';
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
])(
  'whether the monitor sends a node its faults again when Redis has %s',
  async (_, acknowledged, stored, isLeased, isPending) => {
    const delivery = new FaultDelivery(
      async () => ({ messageType: MESSAGE_TYPE.control }),
      async () => acknowledged,
    );
    await delivery.deliver(7);
    delivery.markIfOutdated(stored, isLeased);
    expect(delivery.isPendingFor(7)).toBe(isPending);
  },
);
