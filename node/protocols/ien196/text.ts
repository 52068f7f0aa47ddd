import type { PacketText } from '../common/packet-text';
import { describeMessage } from '../distance-vector/text';
import { IEN196 } from './codec';

export const IEN196_TEXT: PacketText = {
  describe: ({ payload }, names) => describeMessage('ien196', IEN196.parse(payload), names),
};
