import type { ErrorFormat } from '../../ip/error-messages';
import { netOf } from '../../wire/address';
import { emitIen30Error, GGP_ERRORS } from '../../wire/ggp-errors';
import { PROTOCOL } from '../../wire/ip';

/** Steps 12 to 14: only a source on the gateway's own net is told, by a message that seems to come from the destination. */
export const ien30ErrorFormat: ErrorFormat = ({ error: wanted, detail }, about, own) => {
  const error = GGP_ERRORS.find((each) => each === wanted);
  if (error === undefined || netOf(about.source) !== netOf(own)) return undefined;
  const payload = emitIen30Error(error, about.protocol, detail ?? own);
  return { source: about.destination, protocol: PROTOCOL.ggp, dontFragment: true, payload };
};
