// Makes a shell script read captured text from environment variables.
//
// The text itself never enters the script, and a shell does not parse what a variable expands to. So the script is scanned
// only to quote each variable as its place needs. If the scan misreads an odd script, the quoting is wrong, but the text
// still does not run.
import { shellWord } from '../../base/shell';
import { BadText } from '../../input/schema';
import { NAME_PATTERN, replaceInText } from './references';
import { SimpleCommand } from './shell-words';

const MAX_DEPTH = 32;

export interface Variables {
  isCaptured(name: string): boolean;
  isEmpty(name: string): boolean;
  /** The variable that holds a captured text. In arithmetic, bash would run the commands in any text but a number. */
  variableOf(name: string, use: 'text' | 'arithmetic'): string;
}

/** `quoted` is between double quotes or in a here-document, where the shell neither splits a value nor expands its globs. */
type Place = 'bare' | 'quoted' | 'arithmetic';

interface Part {
  /** The part, rewritten. */
  readonly code: string;
  /** What is left of it when its quotes are removed, with references kept. Undefined if it has another expansion. */
  readonly literal: string | undefined;
}

interface HereDocument {
  readonly delimiter: string;
  readonly isQuoted: boolean;
  readonly stripsTabs: boolean;
  /** The index of the delimiter among the pieces of the rewritten script. */
  readonly piece: number;
}

const NAME = new RegExp(NAME_PATTERN, 'y');
/** A comment, blanks, a line continuation, a redirection or its descriptor, or an operator between commands. */
const BETWEEN_WORDS = /#.*|[ \t]+|\\\n|\d+(?=[<>])|<<<|<<-?[ \t]*|[<>][&|]?|\(\(|[\n;&|()]/y;
const TAKES_A_TARGET = /^(?:<<<|[<>][&|]?)$/;
const WORD_END = /[ \t\n;&|<>()]/;
const BEFORE_NUMERIC_TEST = /(?:"[^"\n]*"|[^\s"])+[ \t]+-(?:eq|ne|lt|le|gt|ge)\s/y;
const UNQUOTED_DELIMITER = 'CATENET_END_OF_TEXT';

const plain = (text: string): Part => ({ code: text, literal: text });
/** With `?`, the shell fails if the variable has been lost on the way, as under `env -i`. */
const expansionOf = (variable: string): string => `\${${variable}?}`;

function join(parts: readonly Part[]): Part {
  const isLiteral = parts.every(({ literal }) => literal !== undefined);
  return {
    code: parts.map(({ code }) => code).join(''),
    literal: isLiteral ? parts.map(({ literal }) => literal).join('') : undefined,
  };
}

/** Throws BadText if the script has a reference where it cannot be kept as data. */
export const rewriteScript = (script: string, variables: Variables, depth = 0): string =>
  new Scanner(script, variables, depth).commands();

class Scanner {
  private at = 0;
  private arithmeticDepth = 0;

  constructor(
    private readonly script: string,
    private readonly variables: Variables,
    private depth: number,
  ) {}

  /** Reads to the end of the script or, if `isSubstitution`, to the `)` that closes it. */
  commands(isSubstitution = false): string {
    const pieces: string[] = [];
    const hereDocuments: HereDocument[] = [];
    let command = new SimpleCommand();
    let [parentheses, cases] = [0, 0];
    let [isInTest, isTargetNext] = [false, false];
    while (this.at < this.script.length) {
      const operator = this.take(BETWEEN_WORDS);
      if (operator === undefined && isTargetNext) {
        // The target of a redirection is not a word of the command.
        pieces.push(this.word().code);
        isTargetNext = false;
        continue;
      }
      if (operator === undefined) {
        const isNumber = command.takesNumber(isInTest) || (isInTest && this.sees(BEFORE_NUMERIC_TEST));
        const word = this.commandWord(command, isNumber);
        if (command.length === 1) cases += word === 'case' ? 1 : word === 'esac' ? -1 : 0;
        if (command.isEmptyCase) cases--;
        if (word === '[[' || word === ']]') isInTest = word === '[[';
        pieces.push(word);
        continue;
      }
      pieces.push(operator);
      if (operator.trim() !== '') isTargetNext = TAKES_A_TARGET.test(operator);
      if (operator === '((') pieces.push(this.arithmetic('(', ')', 2));
      else if (/^<<(?!<)/.test(operator)) hereDocuments.push(this.delimiter(operator, pieces));
      else if (operator === '\n') for (const each of hereDocuments.splice(0)) this.hereDocument(each, pieces);
      else if (operator === '(') parentheses++;
      else if (operator === ')' && parentheses > 0) parentheses--;
      // Each pattern of a `case` ends with a parenthesis that was never opened.
      else if (operator === ')' && isSubstitution && cases <= 0) break;
      if (/^[\n;&|()]/.test(operator)) command = new SimpleCommand();
    }
    return pieces.join('');
  }

  /** A word that another shell will read as a script, as after `sh -c` or `eval`, is rewritten for that shell instead. */
  private commandWord(command: SimpleCommand, isNumber: boolean): string {
    const start = this.at;
    const { code, literal } = isNumber ? this.asArithmetic(() => this.word()) : this.word();
    const source = this.script.slice(start, this.at);
    if (!command.isScript(literal ?? source)) return code;
    if (literal !== undefined) {
      const script = this.nested(() => rewriteScript(literal, this.variables, this.depth));
      return script === literal ? source : shellWord(script);
    }
    if (code === source) return source;
    throw new BadText(
      'another shell would run the captured text in this command as code; put the script of that shell in single quotes',
    );
  }

  private word(): Part {
    return this.until((next) => WORD_END.test(next), 'bare');
  }

  private until(isEnd: (next: string) => boolean, place: Place): Part {
    const parts: Part[] = [];
    while (this.at < this.script.length && !isEnd(this.script.charAt(this.at))) parts.push(this.part(place));
    return join(parts);
  }

  private part(place: Place): Part {
    const escape = this.take(/\\[^]/y);
    if (escape !== undefined) {
      const isRemoved = place === 'bare' || /[$`"\\]/.test(escape.charAt(1));
      return { code: escape, literal: escape === '\\\n' ? '' : isRemoved ? escape.slice(1) : escape };
    }
    if (this.sees(/`/y)) return this.backquotes(place);
    if (place === 'bare' && this.sees(/\$?'/y)) return this.singleQuotes();
    if (place === 'bare' && this.take(/"/y)) {
      const { code, literal } = this.until((next) => next === '"', 'quoted');
      return { code: `"${code}${this.take(/"/y) ?? ''}`, literal };
    }
    if (this.sees(/\$/y)) return this.nested(() => this.expansion(place));
    const word = place === 'arithmetic' ? this.take(/\w+/y) : undefined;
    if (word === undefined) return plain(this.script.charAt(this.at++));
    // Arithmetic needs no `$` before a name.
    return plain(this.variables.isCaptured(word) ? this.variableOf(word) : word);
  }

  private singleQuotes(): Part {
    const source = this.take(/'[^']*'?|\$'(?:\\[^]|[^'])*'?/y) ?? '';
    const opening = source.startsWith('$') ? "$'" : "'";
    const code = replaceInText(
      source,
      (name) => this.variables.isCaptured(name),
      (name) => `'"${expansionOf(this.variableOf(name))}"${opening}`,
    );
    return { code, literal: opening === "'" ? source.slice(1, -1) : undefined };
  }

  /** Backquotes have escapes of their own, which `$( )` does not need. */
  private backquotes(place: Place): Part {
    const source = this.take(/`(?:\\[^]|[^`])*`?/y) ?? '';
    const inner = source.slice(1, -1).replace(place === 'quoted' ? /\\([$`\\"])/g : /\\([$`\\])/g, '$1');
    const script = this.nested(() => rewriteScript(inner, this.variables, this.depth));
    return { code: script === inner ? source : `$( ${script}\n)`, literal: undefined };
  }

  private expansion(place: Place): Part {
    const opening = this.take(/\$(?:\(\(|[($[]|\{#?)?/y) ?? '';
    const other = (rest: string): Part => ({ code: opening + rest, literal: undefined });
    if (opening === '$((') return other(this.arithmetic('(', ')', 2));
    if (opening === '$[') return other(this.arithmetic('[', ']', 1));
    if (opening === '$(') return other(this.substitution());
    if (opening === '$$') return other('');
    const name = this.take(NAME) ?? '';
    const operation = opening === '$' ? '' : this.operation(place);
    if (!this.variables.isCaptured(name)) return other(name + operation);
    const isPlain = opening === '$' || (opening === '${' && operation === '}');
    // The length of any text is a number.
    const variable = opening === '${#' ? this.variables.variableOf(name, 'text') : this.variableOf(name);
    const code = isPlain ? expansionOf(variable) : opening + variable + operation;
    // Such an expansion gives the word after the operator. Quotes around it would change what the word's own quotes mean.
    const givesWord = /^:?\+/.test(operation) || (operation.startsWith(':-') && this.variables.isEmpty(name));
    return {
      code: place === 'bare' && !givesWord ? `"${code}"` : code,
      literal: isPlain ? `\${${name}}` : undefined,
    };
  }

  private substitution(): string {
    const { arithmeticDepth } = this;
    this.arithmeticDepth = 0;
    const code = this.commands(true);
    this.arithmeticDepth = arithmeticDepth;
    return code;
  }

  /** What follows the name in `${name:-default}`, with the closing brace. An index and an offset are arithmetic. */
  private operation(place: Place): string {
    const isEnd = (next: string): boolean => next === '}';
    const parts: Part[] = [];
    if (this.sees(/\[|:[^-=?+]/y)) parts.push(this.asArithmetic(() => this.until(isEnd, 'arithmetic')));
    while (this.at < this.script.length && !this.sees(/\}/y)) {
      // Between double quotes, a single quote is an ordinary character. A value still needs quotes, or it is a pattern.
      const isOrdinary = place !== 'bare' && this.sees(/'/y);
      parts.push(this.part(place === 'arithmetic' || isOrdinary ? place : 'bare'));
    }
    return join(parts).code + (this.take(/\}/y) ?? '');
  }

  /** Reads up to and including the bracket that closes the `open` ones. */
  private arithmetic(opening: string, closing: string, open: number): string {
    return this.asArithmetic(() => {
      let code = '';
      while (open > 0 && this.at < this.script.length) {
        const next = this.script.charAt(this.at);
        open += next === opening ? 1 : next === closing ? -1 : 0;
        code += this.part('arithmetic').code;
      }
      return code;
    });
  }

  private delimiter(operator: string, pieces: string[]): HereDocument {
    const source = this.take(/(?:'[^']*'|"[^"]*"|\\.|[^\s;&|<>()])*/y) ?? '';
    const delimiter = source.replace(/['"\\]/g, '');
    const piece = pieces.push(source) - 1;
    return { delimiter, isQuoted: delimiter !== source, stripsTabs: operator.includes('-'), piece };
  }

  private hereDocument({ delimiter, isQuoted, stripsTabs, piece }: HereDocument, pieces: string[]): void {
    let [body, lastLine] = ['', ''];
    while (this.at < this.script.length && lastLine === '') {
      const line = this.take(/[^\n]*\n?/y) ?? '';
      if (line.replace(stripsTabs ? /^\t+|\n/g : /\n/, '') === delimiter) lastLine = line;
      else body += line;
    }
    if (!isQuoted) {
      const scanner = new Scanner(body, this.variables, this.depth);
      return void pieces.push(scanner.until(() => false, 'quoted').code, lastLine);
    }
    const isCaptured = (name: string): boolean => this.variables.isCaptured(name);
    const expand = (name: string): string => expansionOf(this.variableOf(name));
    if (replaceInText(body, isCaptured, expand) === body) return void pieces.push(body, lastLine);
    // Nothing expands under a quoted delimiter. So the delimiter loses its quotes, and the text gets escapes instead.
    pieces[piece] = UNQUOTED_DELIMITER;
    const escaped = replaceInText(body, isCaptured, expand, (text) => text.replace(/[$`\\]/g, '\\$&'));
    pieces.push(escaped, lastLine && `${UNQUOTED_DELIMITER}\n`);
  }

  private variableOf(name: string): string {
    return this.variables.variableOf(name, this.arithmeticDepth > 0 ? 'arithmetic' : 'text');
  }

  private asArithmetic<T>(read: () => T): T {
    this.arithmeticDepth++;
    const result = read();
    this.arithmeticDepth--;
    return result;
  }

  private nested<T>(read: () => T): T {
    if (++this.depth > MAX_DEPTH)
      throw new BadText(`a command that uses captured text can be nested only ${MAX_DEPTH} levels deep`);
    const result = read();
    this.depth--;
    return result;
  }

  /** `pattern` has to be sticky. */
  private sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    return pattern.test(this.script);
  }

  private take(pattern: RegExp): string | undefined {
    if (!this.sees(pattern)) return undefined;
    return this.script.slice(this.at, (this.at = pattern.lastIndex));
  }
}
