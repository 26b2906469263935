/** Keeps at least the newest half of `most` entries. Two generations, as deleting a Map's oldest key is slow. */
export class RecentMap {
  readonly #half: number;
  #newer = new Map<string, string>();
  #older = new Map<string, string>();
  #hasForgotten = false;

  constructor(most: number) {
    this.#half = most / 2;
  }

  get isEmpty(): boolean {
    return this.#newer.size === 0;
  }

  get hasForgotten(): boolean {
    return this.#hasForgotten;
  }

  get(key: string): string | undefined {
    return this.#newer.get(key) ?? this.#older.get(key);
  }

  set(key: string, value: string): void {
    if (this.#newer.size >= this.#half) {
      this.#hasForgotten ||= this.#older.size > 0;
      this.#older = this.#newer;
      this.#newer = new Map();
    }
    this.#newer.set(key, value);
  }
}
