import { isGgpError, parseGgpError } from '../../wire/ggp-errors';
import { parseDebuggingAid } from '../../wire/ien30';
import { describeError, describeSize, type PacketText } from '../common/packet-text';
import { describeMessage } from '../distance-vector/text';
import { IEN30, parseProbe } from './codec';

export const IEN30_TEXT: PacketText = {
  recognize(datagram, names) {
    // IEN 30's error messages do not quote the datagram that caused them. IEN 109's do.
    const error = isGgpError(datagram) ? parseGgpError(datagram) : undefined;
    if (error && !error.quoted) return `ien30 ${describeError(error, names)}`;
    const aid = parseDebuggingAid(datagram);
    if (aid) return `ien30 ${aid.kind}, ${describeSize(datagram.payload.length)}`;
    const probed = parseProbe(datagram.payload);
    return probed === undefined ? undefined : `ien30 probe through ${names.station(probed)}`;
  },
  describe: ({ payload }, names) => describeMessage('ien30', IEN30.parse(payload), names),
};
