import type { ErrorFormat } from '../../ip/error-messages';
import { emitIen109Error, GGP_ERRORS } from '../../wire/ggp-errors';
import { PROTOCOL } from '../../wire/ip';

/** IEN 109 §11. There is no message for a time to live that ends, nor for any other error of ICMP's. */
export const ien109ErrorFormat: ErrorFormat = ({ error: wanted, quoted, detail = 0 }, _about, source) => {
  const error = GGP_ERRORS.find((each) => each === wanted);
  if (error === undefined) return undefined;
  const payload = emitIen109Error(error, quoted, detail);
  // A source quench goes "for every message that it discards".
  return { source, protocol: PROTOCOL.ggp, payload, unlimited: error === 'sourceQuench' };
};
