const PAGE_LENGTH = 32;

/** An array that is cheap to copy. A copy shares its pages with the original, until one of them writes to a page. */
export class PagedArray<T> {
  /** For each page, true if no copy shares it. */
  private readonly isPrivate: boolean[] = [];

  constructor(private readonly pages: T[][] = []) {}

  get(index: number): T | undefined {
    return this.pages[Math.floor(index / PAGE_LENGTH)]?.[index % PAGE_LENGTH];
  }

  set(index: number, item: T): void {
    const pageNumber = Math.floor(index / PAGE_LENGTH);
    let page = this.pages[pageNumber];
    if (page === undefined || !this.isPrivate[pageNumber]) {
      page = this.pages[pageNumber] = page?.slice() ?? new Array<T>(PAGE_LENGTH);
      this.isPrivate[pageNumber] = true;
    }
    page[index % PAGE_LENGTH] = item;
  }

  copy(): PagedArray<T> {
    this.isPrivate.fill(false);
    return new PagedArray(this.pages.slice());
  }
}
