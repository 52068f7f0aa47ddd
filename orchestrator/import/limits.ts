// Limits on the size of an imported file. YAML files have their own limits.

/** A yEd group inside a group takes two levels. */
export const MAX_DEPTH = 64;
/** GML keys, XML elements, or the words and colons of a host table. */
export const MAX_PARTS = 500_000;
export const TOO_DEEP = `nested more than ${MAX_DEPTH} levels deep`;
