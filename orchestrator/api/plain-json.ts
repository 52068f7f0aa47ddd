import { toJson } from '../report/json';

/** The value that a program would get by parsing the command's JSON output. It has no Map, bigint or undefined. */
export const asPlainJson = <T>(value: unknown): T => JSON.parse(toJson(value)) as T;
