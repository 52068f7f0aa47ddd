import { LineCounter } from 'yaml';
import type { ZodType } from 'zod';
import { InputError } from '../base/errors';

export const MAX_PROBLEMS = 20;

/** Every scalar is text, as written: the schemas give it a type. */
export type Value = string | readonly Value[] | ReadonlyMap<string, Value>;

/** A value, with its offset in the file and the offsets of its parts. */
export interface Located {
  readonly value: Value;
  readonly offset: number;
  readonly keyOffset?: number;
  readonly children?: ReadonlyMap<PropertyKey, Located>;
}

/** A file that is being read. It gathers problems, so that the user sees them together. */
export class Source {
  readonly lines = new LineCounter();
  private readonly problems = new Map<string, number>();

  constructor(readonly file: string) {}

  protected where(offset: number): string {
    const { line, col } = this.lines.linePos(offset);
    return `${this.file}:${line}:${col}`;
  }

  report(offset: number, message: string): void {
    if (this.problems.size >= MAX_PROBLEMS)
      throw this.error(`${this.file}: there are more problems than these`);
    this.problems.set(`${this.where(offset)}: ${message}`, offset);
  }

  /** Reports a problem after which reading cannot continue, and throws. */
  fail(offset: number, message: string): never {
    this.report(offset, message);
    throw this.error();
  }

  /** Throws if any problem has been reported. */
  throwIfInvalid(): void {
    if (this.problems.size > 0) throw this.error();
  }

  error(...more: string[]): InputError {
    const sorted = [...this.problems].sort(([, a], [, b]) => a - b).map(([text]) => text);
    return new InputError([...sorted, ...more].join('\n'));
  }
}

/** A value in a file, at which a problem can be reported. */
export class SourceLocation {
  constructor(
    readonly source: Source,
    private readonly located: Located,
  ) {}

  get value(): Value {
    return this.located.value;
  }

  get line(): number {
    return this.source.lines.linePos(this.located.offset).line;
  }

  /** The location of this value's key, if it has one. */
  get key(): SourceLocation {
    return new SourceLocation(this.source, {
      ...this.located,
      offset: this.located.keyOffset ?? this.located.offset,
    });
  }

  has(key: string): boolean {
    return this.located.children?.has(key) ?? false;
  }

  /** The part at that path, or the last one on the way that exists. */
  at(...path: readonly PropertyKey[]): SourceLocation {
    let located = this.located;
    for (const step of path) {
      const child = located.children?.get(step);
      if (child === undefined) break;
      located = child;
    }
    return new SourceLocation(this.source, located);
  }

  report(message: string): void {
    this.source.report(this.located.offset, message);
  }

  fail(message: string): never {
    return this.source.fail(this.located.offset, message);
  }

  /** The value as the schema reads it; undefined, with its problems reported, if it does not fit. */
  read<T>(schema: ZodType<T>): T | undefined {
    const result = schema.safeParse(this.value);
    for (const issue of result.error?.issues ?? []) {
      const location = this.at(...issue.path);
      (issue.code === 'custom' && issue.params?.atKey ? location.key : location).report(issue.message);
    }
    return result.data;
  }

  /** Like `read`, but throws if the value does not fit. For a value without which nothing else can be checked. */
  require<T>(schema: ZodType<T>): T {
    const value = this.read(schema);
    if (value === undefined) throw this.source.error();
    return value;
  }
}
