import { compare as compareProtocols } from '../app/compare/compare';
import {
  DEFAULT_PROTOCOLS,
  DEFAULT_SEEDS,
  MAX_SEEDS,
  MIN_RESOLUTION_MS,
  ROUTERS,
} from '../app/compare/options';
import { duration } from '../input/quantity';
import { fields, integer, listOf, oneOf, text } from '../input/schema';
import { inputOf, OUTPUT_PATH, readOptions, SEED, SPEED, withErrorReports } from './arguments';
import { asPlainJson } from './plain-json';
import type * as Api from './types';

const OPTIONS = fields({
  protocols: listOf(text).default([...DEFAULT_PROTOCOLS]),
  seeds: integer(1, MAX_SEEDS).default(DEFAULT_SEEDS),
  seed: SEED.optional(),
  resolution: duration(MIN_RESOLUTION_MS).optional(),
  router: oneOf('router', ROUTERS).optional(),
  speed: SPEED.optional(),
  html: OUTPUT_PATH.optional(),
});

export const compare: typeof Api.compare = async (scenario, given = {}) => {
  const { input, options, caller } = await withErrorReports(['html'], scenario, given, () => ({
    ...readOptions(given, OPTIONS),
    input: inputOf('scenario', scenario),
  }));
  const report: Api.CompareReport = await compareProtocols(input, options, caller);
  return asPlainJson(report) as Api.CompareReport;
};
