import { toJson } from '../report/json';

/** The value that a program would get by parsing the command's JSON output. It has no Map, bigint or undefined. */
export const asPlainJson = (value: unknown): unknown => JSON.parse(toJson(value));
