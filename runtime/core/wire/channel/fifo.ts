/** A queue whose `shift` takes constant time; an array's turns linear once the array is large. */
export class Fifo<Item> {
  private items: (Item | undefined)[] = [];
  private head = 0;

  get size(): number {
    return this.items.length - this.head;
  }

  get first(): Item | undefined {
    return this.head < this.items.length ? this.items[this.head] : undefined;
  }

  *[Symbol.iterator](): Iterator<Item> {
    for (let index = this.head; index < this.items.length; index++) yield this.items[index] as Item;
  }

  push(item: Item): void {
    this.items.push(item);
  }

  /** Takes the first match, in linear time. */
  take(matches: (item: Item) => boolean): Item | undefined {
    const index = this.items.findIndex((item) => item !== undefined && matches(item));
    return index < 0 ? undefined : this.items.splice(index, 1)[0];
  }

  shift(): Item | undefined {
    if (this.head === this.items.length) return undefined;
    const item = this.items[this.head];
    this.items[this.head++] = undefined;
    if (this.head >= 256 && this.head * 2 >= this.items.length) {
      this.items = this.items.slice(this.head);
      this.head = 0;
    }
    return item;
  }
}
