// Much code has a comparator such as `(a, b) => (a.x > b.x ? 1 : -1)`, which contradicts itself on a tie. The order
// then depends on the algorithm. So this is TimSort, which makes the same comparisons as V8's, in the same order.

/** Its result is made a number, which refuses a bigint as V8 does. */
type Compare = (a: unknown, b: unknown) => number | string;
type Run = [start: number, length: number];

const GALLOP = 7;
/** Of those that are made by inserting. */
const LONGEST_RUN = 64;

/** The first place in a run whose item `isBefore` denies. It looks outwards from `hint`, in growing steps. */
function gallop(
  items: unknown[],
  start: number,
  length: number,
  hint: number,
  isBefore: (item: unknown) => boolean,
): number {
  const isRightwards = isBefore(items[start + hint]);
  const most = isRightwards ? length - hint : hint + 1;
  let near = 0;
  let far = 1;
  while (far < most && isBefore(items[start + hint + (isRightwards ? far : -far)]) === isRightwards) {
    near = far;
    far = far * 2 + 1;
  }
  if (far > most) far = most;
  let low = (isRightwards ? hint + near : hint - far) + 1;
  let high = isRightwards ? hint + far : hint - near;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(items[start + middle])) low = middle + 1;
    else high = middle;
  }
  return high;
}

/** Finds the run at `start`, turns it round if it falls, and inserts further items up to `least`. Gives its end. */
function makeRun(items: unknown[], start: number, least: number, compare: Compare): number {
  const { length } = items;
  if (start + 1 >= length) return length;
  const isFalling = +compare(items[start + 1], items[start]) < 0;
  let end = start + 2;
  while (end < length && +compare(items[end], items[end - 1]) < 0 === isFalling) end++;
  for (let low = start, high = end - 1; isFalling && low < high; low++, high--) {
    const item = items[low];
    items[low] = items[high];
    items[high] = item;
  }
  for (; end < least; end++) {
    const item = items[end];
    let low = start;
    for (let high = end; low < high;) {
      const middle = (low + high) >> 1;
      if (+compare(item, items[middle]) < 0) high = middle;
      else low = middle + 1;
    }
    if (low < end) items.copyWithin(low + 1, low, end);
    items[low] = item;
  }
  return end;
}

function timSort(items: unknown[], compare: Compare): void {
  const runs: Run[] = [];
  let patience = GALLOP;
  const lessThan = (key: unknown) => (item: unknown) => +compare(item, key) < 0;
  const atMost = (key: unknown) => (item: unknown) => !(+compare(key, item) < 0);

  /** The shorter run is set aside. Items fill the gap that it leaves, from the left if `step` is 1, else from the right. */
  function mergeRuns(start: number, middle: number, end: number, step: number): void {
    const isUp = step === 1;
    const aside = isUp ? items.slice(start, middle) : items.slice(middle, end);
    let asideLeft = aside.length;
    let placedLeft = end - start - asideLeft;
    let nextAside = isUp ? 0 : asideLeft - 1;
    let nextPlaced = isUp ? middle : middle - 1;
    let target = isUp ? start : end - 1;
    const takeAside = (count: number) => {
      asideLeft -= count;
      for (let left = count; left > 0; left--, target += step, nextAside += step)
        items[target] = aside[nextAside];
      return count;
    };
    const takePlaced = (count: number) => {
      placedLeft -= count;
      for (let left = count; left > 0; left--, target += step, nextPlaced += step)
        items[target] = items[nextPlaced];
      return count;
    };
    const isDone = () => placedLeft === 0 || asideLeft <= 1;
    const [takeLeft, takeRight] = isUp ? [takeAside, takePlaced] : [takePlaced, takeAside];
    /** How many of a run's remaining items come next. */
    const lead = (run: unknown[], next: number, left: number, isBefore: (item: unknown) => boolean) =>
      isUp
        ? gallop(run, next, left, 0, isBefore)
        : left - gallop(run, next - left + 1, left, left - 1, isBefore);
    const leadAside = () => lead(aside, nextAside, asideLeft, (isUp ? atMost : lessThan)(items[nextPlaced]));
    const leadPlaced = () =>
      lead(items, nextPlaced, placedLeft, (isUp ? lessThan : atMost)(aside[nextAside]));

    takePlaced(1);
    merging: while (!isDone()) {
      for (let asideWins = 0, placedWins = 0; asideWins < patience && placedWins < patience;) {
        const placed = items[nextPlaced];
        const other = aside[nextAside];
        const isPlacedNext = (isUp ? +compare(placed, other) : +compare(other, placed)) < 0;
        items[target] = isPlacedNext ? placed : other;
        target += step;
        if (isPlacedNext) {
          nextPlaced += step;
          placedWins++;
          asideWins = 0;
          if (--placedLeft === 0) break merging;
        } else {
          nextAside += step;
          asideWins++;
          placedWins = 0;
          if (--asideLeft === 1) break merging;
        }
      }
      patience++;
      for (let longest = GALLOP; longest >= GALLOP;) {
        patience = Math.max(1, patience - 1);
        longest = takeLeft(isUp ? leadAside() : leadPlaced());
        if (isDone() || (takeRight(1) && isDone())) break merging;
        longest = Math.max(longest, takeRight(isUp ? leadPlaced() : leadAside()));
        if (isDone() || (takeLeft(1) && isDone())) break merging;
      }
      patience++;
    }
    takePlaced(placedLeft);
    takeAside(asideLeft);
  }

  function mergeAt(index: number): void {
    const [first, leftLength] = runs[index] as Run;
    const [middle, rightLength] = runs[index + 1] as Run;
    runs.splice(index, 2, [first, leftLength + rightLength]);
    const start = first + gallop(items, first, leftLength, 0, atMost(items[middle]));
    if (start === middle) return;
    const length = gallop(items, middle, rightLength, rightLength - 1, lessThan(items[middle - 1]));
    if (length > 0) mergeRuns(start, middle, middle + length, middle - start <= length ? 1 : -1);
  }

  const size = (index: number) => runs[index]?.[1] ?? Infinity;
  const isBalanced = (index: number) => index < 2 || size(index - 2) > size(index - 1) + size(index);
  // The top six bits of the length, rounded up.
  const shortest = Math.ceil(items.length / 2 ** Math.max(0, 26 - Math.clz32(items.length)));

  for (let start = 0, end; start < items.length; start = end) {
    end = makeRun(items, start, Math.min(start + shortest, items.length), compare);
    runs.push([start, end - start]);
    for (let last; (last = runs.length - 1) > 0;) {
      const isLopsided = !isBalanced(last) || !isBalanced(last - 1);
      if (!isLopsided && size(last - 1) > size(last)) break;
      mergeAt(isLopsided && size(last - 2) < size(last) ? last - 2 : last - 1);
    }
  }
  for (let last; (last = runs.length - 1) > 0;) mergeAt(size(last - 2) < size(last) ? last - 2 : last - 1);
}

export function sort(this: unknown[], compare: Compare): unknown {
  const { length } = this;
  const items: unknown[] = [];
  let present = 0;
  for (let index = 0; index < length; index++) {
    const item = this[index];
    if (item !== undefined) items[items.length] = item;
    else if (index in this) present++;
  }
  if (length < 2) return this;
  if (items.length < LONGEST_RUN) makeRun(items, 0, items.length, compare);
  else timSort(items, compare);
  // Undefined comes after all else, and holes come last.
  present += items.length;
  for (let index = 0; index < present; index++) this[index] = items[index];
  for (let index = present; index < length; index++) Reflect.deleteProperty(this, index);
  return this;
}

export function toSorted(this: unknown[], compare: Compare): unknown {
  return sort.call(Array.from(Array.prototype.values.call(this)), compare);
}
