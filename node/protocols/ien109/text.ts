import { isGgpError, parseGgpError } from '../../wire/ggp-errors';
import { describeError, type PacketText } from '../common/packet-text';
import { describeMessage } from '../distance-vector/text';
import { IEN109 } from './codec';

export const IEN109_TEXT: PacketText = {
  recognize(datagram, names) {
    // IEN 109's error messages quote the datagram that caused them. IEN 30's do not.
    const error = isGgpError(datagram) ? parseGgpError(datagram) : undefined;
    return error?.quoted ? `ien109 ${describeError(error, names)}` : undefined;
  },
  describe: ({ payload }, names) => describeMessage('ien109', IEN109.parse(payload), names),
};
