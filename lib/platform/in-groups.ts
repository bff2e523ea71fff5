/** Runs of items that each add up to `most` at most. A larger item is a group of its own. */
export function inGroups<T>(items: readonly T[], sizeOf: (item: T) => number, most: number): T[][] {
  const groups: T[][] = [];
  let size = 0;
  for (const item of items) {
    const itemSize = sizeOf(item);
    size += itemSize;
    const last = groups.at(-1);
    if (last && size <= most) {
      last.push(item);
    } else {
      groups.push([item]);
      size = itemSize;
    }
  }
  return groups;
}
