import { isGgpError, parseGgpError } from '../../wire/ggp-errors';
import { describeError, type PacketText } from '../common/packet-text';
import { describeMessage } from '../distance-vector/text';
import { IEN109, IEN109_HEAD_BYTES, NEED_UPDATE, UPDATE_TYPE } from './codec';

/**
 * The gateways of a lab that an older catenet started send need-update as a byte of its own, 0 or 1. Such an update is
 * longer than that byte allows as a count. This converts it to the paper's layout, and returns anything else as it is.
 */
function inPaperLayout(payload: Buffer): Buffer {
  const [flag = 0, count = 0] = payload.subarray(IEN109_HEAD_BYTES);
  if (payload[0] !== UPDATE_TYPE || flag > 1 || payload.length <= IEN109_HEAD_BYTES + 1 + flag)
    return payload;
  return Buffer.concat([
    payload.subarray(0, IEN109_HEAD_BYTES),
    Buffer.of(flag * NEED_UPDATE + count),
    payload.subarray(IEN109_HEAD_BYTES + 2),
  ]);
}

export const IEN109_TEXT: PacketText = {
  recognize(datagram, names) {
    // IEN 109's error messages quote the datagram that caused them. IEN 30's do not.
    const error = isGgpError(datagram) ? parseGgpError(datagram) : undefined;
    return error?.quoted ? `ien109 ${describeError(error, names)}` : undefined;
  },
  describe: ({ payload }, names) => describeMessage('ien109', IEN109.parse(inPaperLayout(payload)), names),
};
