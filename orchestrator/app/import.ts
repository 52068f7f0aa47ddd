// Converts a file of another format to a topology.
import { importTopology, type ImportOptions } from '../import/import';
import type { Written } from '../import/write';
import { readText } from '../input/text';
import { topologyNotes } from './common/describe-topology';

export interface ImportedTopology extends Written {
  /** What the conversion has left out or guessed, followed by the remarks on the resulting topology. */
  readonly notes: readonly string[];
}

export function importFile(file: string, options: ImportOptions): ImportedTopology {
  const { text, topology, notes } = importTopology(readText(file), file, options);
  return { text, topology, notes: [...notes, ...topologyNotes(topology)] };
}
