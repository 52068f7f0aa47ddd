const PAGE_BITS = 5;
const PAGE_ITEMS = 1 << PAGE_BITS;

/** A value for each column, of which a snapshot is cheap: it shares the pages, and one is copied before it next changes. */
export class Paged<T> {
  private shared: readonly T[][] = [];

  /** `blank` is what a column holds until it is set. */
  constructor(
    private readonly blank: T,
    private readonly pages: T[][] = [],
  ) {}

  get(column: number): T {
    const at = column >> PAGE_BITS;
    return (at < this.pages.length ? this.pages[at]?.[column % PAGE_ITEMS] : undefined) ?? this.blank;
  }

  set(column: number, value: T): void {
    const { pages, shared } = this;
    const at = column >> PAGE_BITS;
    while (pages.length <= at) pages.push(new Array<T>(PAGE_ITEMS).fill(this.blank));
    let page = pages[at] ?? [];
    if (page[column % PAGE_ITEMS] === value) return;
    if (at < shared.length && page === shared[at]) page = pages[at] = page.slice();
    page[column % PAGE_ITEMS] = value;
  }

  snapshot(): Pick<Paged<T>, 'get'> {
    const pages = this.pages.slice();
    this.shared = pages;
    return new Paged(this.blank, pages);
  }
}
