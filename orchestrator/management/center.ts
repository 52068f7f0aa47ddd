// Polls a gateway from the operations center, across the catenet.
import { encode, u32 } from '../../node/wire/codec';
import { MESSAGE_TYPE, PASSWORD, RELAY_SUBTYPE } from '../../node/wire/hmp';
import type { Lab } from '../lab/lab';
import { lookUp, requireCenter, type Topology } from '../topology/common/topology';
import { lossTimeoutMs } from '../topology/timing';
import { HmpPoller, HmpRefusedError } from './hmp';

const REPEAT_MS = 100;

/**
 * Returns a replacement for `lab.request` whose HMP polls go by the center. Each is repeated until its answer has come
 * back to the center, or counts as lost, which throws.
 */
export function throughCenter(
  lab: Pick<Lab, 'request' | 'now' | 'sleepUntil'>,
  topology: Topology,
): Pick<Lab, 'request'> {
  const { name } = requireCenter(topology);
  const center = new HmpPoller(lab, name, topology.hmpPassword ?? PASSWORD);
  return {
    async request(gateway, _protocol, poll) {
      const [{ address }] = lookUp(topology.gateways, gateway).attachments;
      const data = Buffer.concat([encode(u32, address), poll]);
      const deadlineMs = lab.now() + lossTimeoutMs(topology);
      for (;;) {
        const isLast = lab.now() >= deadlineMs;
        const { body } = await center.poll({ wanted: MESSAGE_TYPE.control, subtype: RELAY_SUBTYPE, data });
        if (body.length > 0) return body;
        if (isLast) {
          throw new HmpRefusedError(
            `${gateway} does not answer the operations center ${name}: it is cut off, or the password is wrong; "--direct" uses the management net instead`,
          );
        }
        await lab.sleepUntil(lab.now() + REPEAT_MS);
      }
    },
  };
}
