import type { Timers } from '../../base/config';
import type { ErrorFormat, ErrorIntervals } from '../../ip/error-messages';
import { netOf } from '../../wire/address';
import { emitIen30Error, GGP_ERRORS } from '../../wire/ggp-errors';
import { IEN30_HEADER } from '../../wire/ien30';

/**
 * IEN 30, steps 12 to 14. An error is reported only to a source on the gateway's own net. The message's source address
 * is the destination of the datagram that caused the error.
 */
export const ien30ErrorFormat: ErrorFormat = ({ error: icmpError, detail }, about, own) => {
  const error = GGP_ERRORS.find((each) => each === icmpError);
  if (error === undefined || netOf(about.source) !== netOf(own)) return undefined;
  const payload = emitIen30Error(error, about.protocol, detail ?? own);
  return { ...IEN30_HEADER, source: about.destination, payload };
};

interface ErrorTimers extends Timers {
  readonly errorIntervalMs?: number;
}

/**
 * IEN 30, "List of Timeout Values", item 3. The paper does not say what shares the interval. We time each of the two
 * kinds by itself, over all sources, so that a flood of one does not hide the other.
 */
export const errorIntervalsOf = ({ errorIntervalMs }: ErrorTimers): ErrorIntervals => ({
  netUnreachable: errorIntervalMs,
  sourceQuench: errorIntervalMs,
});
