import { Reference, Scope } from "pienza";

interface Item {
  id: string;
  name: string;
  prices: Record<string, number>;
}

interface Line {
  item: Item;
  quantity: number;
}

interface Catalogue {
  items(): Promise<Item[]>;
}

interface Pages {
  changed(lines: Line[]): Promise<void>;
}

/** One cart, which all the open pages share. */
@Scope("COMPOSITE")
export default class Cart {
  @Reference catalogue!: Catalogue;
  @Reference pages!: Pages;
  private readonly contents = new Map<string, Line>();

  lines(): Line[] {
    return [...this.contents.values()];
  }

  /** A negative count takes items out. */
  async add(id: string, count: number): Promise<void> {
    if (!Number.isInteger(count)) throw new RangeError("The count must be a whole number.");
    const item = (await this.catalogue.items()).find((each) => each.id === id);
    if (item === undefined) throw new RangeError(`The store does not sell "${id}".`);
    const quantity = (this.contents.get(id)?.quantity ?? 0) + count;
    if (quantity > 0) this.contents.set(id, { item, quantity });
    else this.contents.delete(id);
    await this.pages.changed(this.lines());
  }

  async empty(): Promise<void> {
    this.contents.clear();
    await this.pages.changed([]);
  }
}
