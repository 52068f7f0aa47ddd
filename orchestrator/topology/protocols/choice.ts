// Reads the values of the `protocol` and `router` keys and flags. A protocol is a name, or the path of a plug-in.
import { PROTOCOLS } from '../../../node/protocols';
import { InputError } from '../../base/errors';
import { noSuch } from '../../base/wording';
import { BadText } from '../../input/schema';
import { ROUTER_SOFTWARE, WRITTEN_PROTOCOLS, type Plugin } from '../common/topology';
import { compilePlugin } from './compile-plugin';

export interface ProtocolChoice {
  readonly protocol: string;
  readonly plugin?: Plugin;
}

/** The `router` of our own RFC 823 gateway. */
export const OWN_ROUTER = 'catenet';
export const ROUTER_CHOICES = [OWN_ROUTER, ...ROUTER_SOFTWARE] as const;
export type RouterChoice = (typeof ROUTER_CHOICES)[number];

/** What the command line replaces in a topology: the `router` of every gateway, and every protocol except `static`. */
export interface RoutingOverride extends Partial<ProtocolChoice> {
  readonly router?: RouterChoice;
}

export const PROTOCOL_NAMES: readonly string[] = [...PROTOCOLS.keys(), ...WRITTEN_PROTOCOLS];

export const isWrittenProtocol = (protocol: string): boolean =>
  WRITTEN_PROTOCOLS.some((each) => each === protocol);

export const isPluginPath = (text: string): boolean => /[/\\]|\.[cm]?[jt]s$/.test(text);

export function readProtocol(text: string): string {
  if (PROTOCOL_NAMES.includes(text) || isPluginPath(text)) return text;
  const unknown = noSuch('protocol', text, PROTOCOL_NAMES);
  throw new BadText(
    unknown.endsWith('?') ? unknown : `${unknown}, or give a plug-in's path, as in ./mine.ts`,
  );
}

/** Compiles the protocol if it is a plug-in, whose path is relative to `folder`. Throws BadText. */
export const chooseProtocol = (protocol: string, folder: string): ProtocolChoice =>
  isPluginPath(protocol) ? { protocol, plugin: compilePlugin(protocol, folder) } : { protocol };

/** Reads a protocol that is given on the command line or in the API's options. `flag` starts the error message. */
export function protocolOfFlag(flag: string, text: string): ProtocolChoice {
  try {
    return chooseProtocol(readProtocol(text), '.');
  } catch (error) {
    throw error instanceof BadText ? new InputError(`${flag}: ${error.message}`) : error;
  }
}
