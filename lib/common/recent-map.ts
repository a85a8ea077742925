/** A map that forgets its oldest entries, so that memory stays flat however long a program runs. */
export class RecentMap<Key, Value> {
  private readonly half: number;
  // Dropping a whole generation costs nothing, while finding the oldest key of a busy Map is slow.
  private newer = new Map<Key, Value>();
  private older = new Map<Key, Value>();

  /** It remembers at least the last `size` entries. */
  constructor(size: number) {
    this.half = size;
  }

  get(key: Key): Value | undefined {
    return this.newer.get(key) ?? this.older.get(key);
  }

  set(key: Key, value: Value): void {
    if (this.newer.size >= this.half) [this.older, this.newer] = [this.newer, new Map()];
    this.newer.set(key, value);
  }

  values(): Value[] {
    return [...new Map([...this.older, ...this.newer]).values()];
  }
}
