// The list of routing daemons.
import {
  WRITTEN_PROTOCOLS,
  type RealRouter,
  type RouterSoftware,
  type WrittenProtocol,
} from '../common/topology';
import { BIRD } from './bird';
import type { Daemon } from './common/daemon';
import { FRR } from './frr';

/** A `linux` router runs only the user's own program, if it has one. */
const DAEMONS: Readonly<Record<RouterSoftware, Daemon | undefined>> = {
  bird: BIRD,
  frr: FRR,
  linux: undefined,
};

export const daemonOf = ({ router }: RealRouter): Daemon | undefined => DAEMONS[router.software];

/** Undefined if catenet does not write the router's configuration. */
export const writtenProtocolOf = ({ protocol }: RealRouter): WrittenProtocol | undefined =>
  WRITTEN_PROTOCOLS.find((each) => each === protocol);
