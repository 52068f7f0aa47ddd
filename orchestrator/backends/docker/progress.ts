const EVERY_MS = 5000;

/** Gives a function to call as each item is done. Only work that takes long is reported. */
export function progress(note: (text: string) => void, total: number, what: string): () => void {
  let done = 0;
  let notedMs = performance.now();
  return () => {
    if (++done === total || performance.now() - notedMs < EVERY_MS) return;
    notedMs = performance.now();
    note(`${done} of ${total} ${what}`);
  };
}
