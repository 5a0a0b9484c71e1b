// Most of the time that a large tree takes is the collector's, moving it. So its parts are made with no room to spare.
import type { ElementNode } from "../databinding.js";

type Child = ElementNode | string;

const Empty = function () {} as unknown as { new (): Record<string, string>; prototype: object };
Empty.prototype = Object.prototype;

/** A plain object, but without the room for four fields that V8 gives to `{}`. */
export const noAttributes = (): Record<string, string> => new Empty();

/** The children of all open elements. A list that is pushed to would take room for sixteen. */
export class ChildStack {
  private readonly items: Child[] = [];
  /** Where the next child goes. */
  mark = 0;

  push(child: Child): void {
    this.items[this.mark++] = child;
  }

  takeFrom(mark: number): Child[] {
    const end = this.mark;
    this.mark = mark;
    return end - mark === 1 ? [this.items[mark] as Child] : this.items.slice(mark, end);
  }
}
