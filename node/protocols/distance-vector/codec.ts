import { emitGgp, GATEWAY_TYPE, parseGgp, type Ggp, type RoutingUpdate } from '../../wire/ggp';
import { reject, type Parsed } from '../../wire/parsed';
import type { Groups } from './distance-groups';

/** The message formats of one generation of GGP. */
export interface GgpCodec<Message = Ggp<Groups>> {
  readonly parse: (bytes: Buffer) => Parsed<Message>;
  readonly emit: (message: Message) => Buffer;
}

/** The codec of a generation that has RFC 823's probes and acknowledgments, and its own update of gateway type `type`. */
export function withOwnUpdate(type: number, update: GgpCodec<RoutingUpdate<Groups>>): GgpCodec {
  return {
    parse(bytes) {
      if (bytes[0] === type) return update.parse(bytes);
      return bytes[0] === GATEWAY_TYPE.update ? reject('unknown-type') : parseGgp(bytes);
    },
    emit: (message) => (message.kind === 'update' ? update.emit(message) : emitGgp(message)),
  };
}
