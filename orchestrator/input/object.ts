// Presents a JavaScript value as if it had been read from a file, so that one schema reads and checks both.
import { types } from 'node:util';
import { InputError } from '../base/errors';
import { quote } from '../base/wording';
import { Source, SourceLocation, type Located } from './source-location';
import { MAX_DEPTH, MAX_VALUES } from './yaml';

/** The keys whose values are dotted bytes: as JavaScript numbers, 128.10 and 128.1 would be equal. */
const DOTTED = ['number', 'domain'];

/** An offset here is an index into `paths`, which are like `cut.net`. */
class ObjectSource extends Source {
  readonly paths: string[] = [];

  override report(offset: number, message: string): void {
    super.report(offset, message.replace(/the step on line \d+/, 'an earlier step'));
  }

  protected override where(offset: number): string {
    return this.paths[offset] ?? this.file;
  }
}

/** This also works for an object from another JavaScript realm. jest runs each test file in its own realm. */
const isPlain = (value: unknown): value is object =>
  Object.prototype.toString.call(value) === '[object Object]';

/** A problem is reported at its path from `root`. A key whose value is undefined is absent. */
export function locationOfObject(root: string, given: unknown): SourceLocation {
  const source = new ObjectSource(root);
  const locate = (value: unknown, path: readonly string[]): Located => {
    const offset = source.paths.push(path.join('.')) - 1;
    if (path.length > MAX_DEPTH + 1) source.fail(offset, `nested more than ${MAX_DEPTH} levels deep`);
    if (offset > MAX_VALUES) throw new InputError(`${root}: this has more than ${MAX_VALUES} values`);
    if (value === null || value === undefined) return { value: '', offset };
    if (typeof value === 'number' && value % 1 > 0 && DOTTED.includes(path.at(-1) ?? ''))
      source.fail(offset, `write this in quotes: as a number, ${value} cannot be told from ${value}0`);
    if (
      typeof value === 'string' ||
      typeof value === 'number' ||
      typeof value === 'boolean' ||
      typeof value === 'bigint'
    )
      return { value: String(value), offset };
    if (Array.isArray(value)) {
      const items = Array.from(value, (item, index) => locate(item, [...path, String(index)]));
      return { value: items.map((item) => item.value), offset, children: new Map(items.entries()) };
    }
    if (!types.isMap(value) && !isPlain(value))
      return source.fail(offset, 'expected text, a number, a boolean, an array or a plain object');
    const children = new Map<string, Located>();
    for (const [written, each] of types.isMap(value) ? value : Object.entries(value)) {
      const key = String(written).normalize();
      if (children.has(key)) source.fail(offset, `repeated key ${quote(key)}`);
      if (each !== undefined) children.set(key, locate(each, [...path, key]));
    }
    return { value: new Map([...children].map(([key, each]) => [key, each.value])), offset, children };
  };
  return new SourceLocation(source, locate(given, [root]));
}
