import type { PacketText } from '../common/packet-text';
import { describeMessage } from '../distance-vector/text';
import { RFC_823 } from './codec';

export const GGP_TEXT: PacketText = {
  describe: ({ payload }, names) => describeMessage('ggp', RFC_823.parse(payload), names),
};
