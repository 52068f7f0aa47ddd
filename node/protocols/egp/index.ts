// The Exterior Gateway Protocol (RFC 904). A topology cannot choose it as a `protocol`: a gateway runs it in addition to
// its own protocol whenever it has a neighbor in another autonomous system.
import { scaledSecondMs, type Timers } from '../../base/config';
import { PROTOCOL } from '../../wire/ip';
import type { Protocol, ProtocolDelays } from '../common/protocol';
import { EGP_STATES } from './neighbor';
import { describeEgp } from './text';

/** RFC 904's Poll interval, plus our margin. */
const POLL_SECONDS = 122;
/** The time to declare a neighbor down, wait in the Idle state, acquire the neighbor again and receive three Hellos. */
const REACQUISITION_SECONDS = 400;

export const EGP: Pick<Protocol, 'ipProtocol' | 'packetText' | 'neighborStates'> = {
  ipProtocol: PROTOCOL.egp,
  packetText: { describe: describeEgp },
  neighborStates: EGP_STATES,
};

export const egpDelays = (timers: Timers): ProtocolDelays => ({
  hopDelayMs: POLL_SECONDS * scaledSecondMs(timers),
  longestDelayMs: REACQUISITION_SECONDS * scaledSecondMs(timers),
});
