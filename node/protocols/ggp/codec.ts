// The messages of RFC 823 Appendix A. The formats are in wire/ggp.ts, because the other generations, EGP and the
// plug-ins use parts of them. This codec differs from that one only in that an update's groups stay encoded.
import { emitUpdate, GATEWAY_TYPE, MAX_GROUP_COUNT, parseUpdate } from '../../wire/ggp';
import { withOwnUpdate } from '../distance-vector/codec';
import { EncodedGroups } from '../distance-vector/encoded-groups';

export const RFC_823 = withOwnUpdate(GATEWAY_TYPE.update, {
  parse: (bytes) => parseUpdate(bytes, (groups, count) => EncodedGroups.parse(groups, count)),
  emit(update) {
    const groups =
      update.groups instanceof EncodedGroups ? update.groups : EncodedGroups.from([...update.groups]);
    // Groups after the 255th do not fit the format, and are left out.
    const count = Math.min(groups.count, MAX_GROUP_COUNT);
    return emitUpdate(update, count, groups.emit(count));
  },
});
