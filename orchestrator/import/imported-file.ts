import { plural, quote } from '../base/wording';
import { Source } from '../input/source-location';

const MAX_EXAMPLES = 5;

/** The file that is being imported: its text, its problems, and the notes for the user. */
export class ImportedFile extends Source {
  readonly notes: string[] = [];

  constructor(
    file: string,
    readonly text: string,
  ) {
    super(file);
    this.lines.addNewLine(0);
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.lines.addNewLine(at + 1);
  }

  lineOf(offset: number): number {
    return this.lines.linePos(offset).line;
  }

  note(text: string): void {
    this.notes.push(`${this.file}: ${text}`);
  }

  /** Adds one note for all cases of a kind, if there are any, such as `left out 2 self-loops: "a", "b"`. */
  noteAll(cases: readonly string[], noun: string, describe: (counted: string) => string): void {
    if (cases.length === 0) return;
    const more = cases.length > MAX_EXAMPLES ? ` and ${cases.length - MAX_EXAMPLES} more` : '';
    const examples = cases.slice(0, MAX_EXAMPLES).map(quote).join(', ');
    this.note(`${describe(plural(cases.length, noun))}: ${examples}${more}`);
  }
}
