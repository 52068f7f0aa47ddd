import type { Caller } from '../../app/common/caller';
import { flagOfKey } from '../../input/flags';
import { note, print } from './io';

const flagOf = (option: string): string => (option === 'output' ? '-o' : flagOfKey(option));

/** Connects the application to the terminal. */
export const COMMAND_LINE: Caller = {
  note,
  print,
  optionName: (option, value) => (value === undefined ? flagOf(option) : `${flagOf(option)} ${value}`),
};
