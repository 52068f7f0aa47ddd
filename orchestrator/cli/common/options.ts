// The flags that several commands have in common.
import { InvalidArgumentError, Option } from 'commander';
import { INJECTORS } from '../../../node/wire/command';
import { BACKEND_NAMES } from '../../app/common/backends';
import { InputError } from '../../base/errors';
import { BadText, readInteger, readName } from '../../input/schema';
import { MAX_SEED } from '../../scenario/schema';
import { ROUTER_CHOICES } from '../../topology/protocols/choice';

/** Receives the exit code of the command that ran. */
export type Finish = (code: number) => void;
export type Options = { lab?: string; json?: boolean };

/** Makes a parser for Commander from a function that reads a value in a file, so that flags and files have one syntax. */
export function argument<T>(read: (text: string) => T): (text: string) => T {
  return (text) => {
    try {
      return read(text);
    } catch (error) {
      throw error instanceof BadText ? new InvalidArgumentError(error.message) : error;
    }
  };
}

export const labName = argument(readName);

export const wholeNumber = (min: number, max: number): ((text: string) => number) =>
  argument((text) => readInteger(text, min, max));

export const seedNumber = wholeNumber(0, MAX_SEED);

/** It throws InputError, because Commander's own message would repeat the URL, which may contain a password. */
export function redisUrl(text: string): string {
  try {
    const { protocol, hostname, pathname, username, password } = new URL(text);
    decodeURIComponent(username + password);
    if (/^rediss?:$/.test(protocol) && hostname !== '' && /^(\/\d*)?$/.test(pathname)) return text;
  } catch (error) {
    if (error instanceof URIError) throw new InputError('--redis: write a % in the user or password as %25');
  }
  throw new InputError('--redis: expected a URL, such as redis://127.0.0.1:6379 or redis://:password@host/0');
}

export const NAME_LAB = ['--lab <name>', "the lab's name (default: the topology's)", labName] as const;
export const PICK_LAB = ['--lab <name>', 'the running lab (default: the only one)', labName] as const;
export const AS_JSON = ['--json', 'print JSON'] as const;

export const USE_PROTOCOL = [
  '--protocol <protocol>',
  'the protocol for every routing gateway: a name, or the path of a plug-in',
] as const;

export const routerOption = (): Option =>
  new Option(
    '--router <router>',
    "what every gateway is: catenet's own, or a Linux kernel with bird, with frr, or alone",
  ).choices(ROUTER_CHOICES);

export const backendOption = (description?: string): Option =>
  new Option('--backend <backend>', description).choices(['auto', ...BACKEND_NAMES]);

export const injectorOption = (
  description = 'how faults are applied; auto takes netem if the kernel has it',
): Option => new Option('--injector <injector>', description).choices(['auto', ...INJECTORS]).default('auto');
