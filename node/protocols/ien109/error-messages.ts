import type { ErrorFormat } from '../../ip/error-messages';
import { emitIen109Error, GGP_ERRORS } from '../../wire/ggp-errors';
import { PROTOCOL } from '../../wire/ip';

/** IEN 109 §11. It has no message for an expired time to live, nor for the other errors that ICMP added. */
export const ien109ErrorFormat: ErrorFormat = ({ error: icmpError, quoted, detail = 0 }, _about, source) => {
  const error = GGP_ERRORS.find((each) => each === icmpError);
  if (error === undefined) return undefined;
  const payload = emitIen109Error(error, quoted, detail);
  // A gateway sends a source quench "for every message that it discards", so no rate limit applies.
  return { source, protocol: PROTOCOL.ggp, payload, unlimited: error === 'sourceQuench' };
};
