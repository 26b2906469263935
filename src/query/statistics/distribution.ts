import { LIMITS } from '../../base/limits.js';

/** Each bucket is 1% wider than the one before, so its middle is within 0.5% of every value in it. */
const LOG_GROWTH = Math.log(1.01);

/** Gives percentiles: from the numbers themselves while they are few, and then from a histogram. */
export class Distribution {
  count = 0;
  sum = 0;
  min = Number.POSITIVE_INFINITY;
  max = Number.NEGATIVE_INFINITY;
  private values: number[] | null = [];
  /** Counts by the middle of the bucket. */
  private readonly buckets = new Map<number, number>();
  private readonly mostExact: number;

  constructor(mostExact: number = LIMITS.exactLatencies) {
    this.mostExact = mostExact;
  }

  get isExact(): boolean {
    return this.values !== null;
  }

  add(value: number): void {
    this.count++;
    this.sum += value;
    this.min = Math.min(this.min, value);
    this.max = Math.max(this.max, value);
    if (this.values === null) this.addToBucket(value);
    else if (this.values.push(value) > this.mostExact) {
      for (const each of this.values) this.addToBucket(each);
      this.values = null;
    }
  }

  /** By nearest rank: the least value that `percent` of all values do not exceed. */
  percentile(percent: number): number {
    let rank = Math.ceil((this.count * percent) / 100);
    if (this.values) return Float64Array.from(this.values).sort()[rank - 1];
    for (const [middle, count] of [...this.buckets].sort(([a], [b]) => a - b)) {
      rank -= count;
      if (rank <= 0) return Math.min(this.max, Math.max(this.min, middle));
    }
    return this.max;
  }

  private addToBucket(value: number): void {
    const middle = Math.sign(value) * Math.exp(Math.round(Math.log(Math.abs(value)) / LOG_GROWTH) * LOG_GROWTH);
    this.buckets.set(middle, (this.buckets.get(middle) ?? 0) + 1);
  }
}
