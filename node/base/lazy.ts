/** Does the work when it is first asked for, and no more. */
export function once<T extends object>(work: () => T): () => T {
  let result: T | undefined;
  return () => (result ??= work());
}

const WORKS = Symbol('works');
type Works<T> = { readonly [K in keyof T]: () => T[K] };

/** One getter serves all objects. Each that is written in an object literal is a new one, which V8 is slow to collect. */
const getters = new Map<string, PropertyDescriptor>();

function getterOf(key: string): PropertyDescriptor {
  const getter = getters.get(key) ?? {
    enumerable: true,
    get(this: { [WORKS]: Works<Record<string, unknown>> }) {
      return this[WORKS][key]?.();
    },
  };
  getters.set(key, getter);
  return getter;
}

/** Gives an object further fields, which are worked out when they are read, or copied. */
export function withLazy<T extends object, Lazy>(object: T, works: Works<Lazy>): T & Lazy {
  Object.defineProperty(object, WORKS, { value: works });
  for (const key in works) Object.defineProperty(object, key, getterOf(key));
  return object as T & Lazy;
}
