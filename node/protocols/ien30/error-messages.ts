import type { ErrorFormat } from '../../ip/error-messages';
import { netOf } from '../../wire/address';
import { emitIen30Error, GGP_ERRORS } from '../../wire/ggp-errors';
import { PROTOCOL } from '../../wire/ip';

/**
 * IEN 30, steps 12 to 14. An error is reported only to a source on the gateway's own net. The message's source address
 * is the destination of the datagram that caused the error.
 */
export const ien30ErrorFormat: ErrorFormat = ({ error: icmpError, detail }, about, own) => {
  const error = GGP_ERRORS.find((each) => each === icmpError);
  if (error === undefined || netOf(about.source) !== netOf(own)) return undefined;
  const payload = emitIen30Error(error, about.protocol, detail ?? own);
  return { source: about.destination, protocol: PROTOCOL.ggp, dontFragment: true, payload };
};
