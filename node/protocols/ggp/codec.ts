// The messages of RFC 823 Appendix A. The formats are in wire/ggp.ts, because the other generations, EGP and the
// plug-ins use parts of them. This codec differs from that one only in that an update's groups stay encoded.
import { emitUpdate, GATEWAY_TYPE, parseUpdate } from '../../wire/ggp';
import { withOwnUpdate } from '../distance-vector/codec';
import { EncodedGroups } from '../distance-vector/encoded-groups';

export const RFC_823 = withOwnUpdate(GATEWAY_TYPE.update, {
  // The bytes are copied, so that the message stays valid if the caller reuses its buffer.
  parse: (bytes) =>
    parseUpdate(bytes, ({ offsets }) => new EncodedGroups({ bytes: Buffer.from(bytes), offsets })),
  emit: (update) => emitUpdate(update, EncodedGroups.from(update.groups)),
});
