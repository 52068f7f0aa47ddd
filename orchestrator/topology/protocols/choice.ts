// Reads the value of a `protocol` key or flag: the name of a built-in protocol, or the path of a plug-in.
import { PROTOCOLS } from '../../../node/protocols';
import { InputError } from '../../base/errors';
import { noSuch } from '../../base/wording';
import { BadText } from '../../input/schema';
import type { Plugin } from '../common/topology';
import { compilePlugin } from './compile-plugin';

export interface ProtocolChoice {
  readonly protocol: string;
  readonly plugin?: Plugin;
}

export const isPluginPath = (text: string): boolean => /[/\\]|\.[cm]?[jt]s$/.test(text);

export function readProtocol(text: string): string {
  if (PROTOCOLS.has(text) || isPluginPath(text)) return text;
  const unknown = noSuch('protocol', text, PROTOCOLS.keys());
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
