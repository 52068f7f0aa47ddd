import type { Caller } from '../../app/common/caller';
import { note, print } from './io';

/** The reverse of Commander's naming: `maxFaults` becomes `--max-faults`. */
const flagOf = (option: string): string =>
  option === 'output' ? '-o' : `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** Connects the application to the terminal. */
export const COMMAND_LINE: Caller = {
  note,
  print,
  optionName: (option, value) => (value === undefined ? flagOf(option) : `${flagOf(option)} ${value}`),
};
