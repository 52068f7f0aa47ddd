// `catenet compare`: prints the comparison as a table, as CSV or as JSON.
import { STANDARD_OUTPUT } from '../../app/common/output-files';
import { compare as compareProtocols, type Comparison } from '../../app/compare/compare';
import type { CompareOptions } from '../../app/compare/options';
import { EXIT } from '../../base/errors';
import { comparisonCsv, comparisonTable } from '../../report/comparison';
import { toJson } from '../../report/json';
import { COMMAND_LINE } from '../common/caller';
import { print } from '../common/io';
import { abortOnSignals } from '../common/signals';

export type CompareFlags = CompareOptions & { readonly json?: boolean; readonly csv?: boolean };

export async function compare(file: string, flags: CompareFlags): Promise<number> {
  const onMeasured = (comparison: Comparison): void => {
    if (flags.json) print(toJson(comparison));
    else if (flags.csv) print(comparisonCsv(comparison.protocols));
    else if (flags.html !== STANDARD_OUTPUT) print(comparisonTable(comparison.protocols));
  };
  await compareProtocols(file, flags, { ...COMMAND_LINE, signal: abortOnSignals(), onMeasured });
  return EXIT.passed;
}
