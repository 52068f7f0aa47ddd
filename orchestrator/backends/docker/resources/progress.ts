const EVERY_MS = 5000;

/** Returns a function to call after each item. It reports progress every few seconds, so quick work reports nothing. */
export function progressReporter(note: (text: string) => void, total: number, what: string): () => void {
  let done = 0;
  let notedMs = performance.now();
  return () => {
    if (++done === total || performance.now() - notedMs < EVERY_MS) return;
    notedMs = performance.now();
    note(`${done} of ${total} ${what}`);
  };
}
