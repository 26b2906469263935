/** A value that parts of the page follow. */
export class Signal<T> {
  private current: T;
  private readonly followers: ((value: T) => void)[] = [];

  constructor(value: T) {
    this.current = value;
  }

  get value(): T {
    return this.current;
  }

  set(value: T): void {
    this.current = value;
    for (const follower of this.followers) follower(value);
  }

  /** Calls it now, and whenever the value is set. */
  follow(follower: (value: T) => void): void {
    this.followers.push(follower);
    follower(this.current);
  }
}
