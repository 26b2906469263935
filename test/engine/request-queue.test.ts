import { expect, test } from 'vitest';
import type { OpenRequest } from '../../src/engine/pair/open-request.js';
import { RequestQueue } from '../../src/engine/pair/request-queue.js';

class Queue extends RequestQueue {
  send(key: number, number: number): void {
    this.push({ key, number, older: null, newer: null } as OpenRequest);
  }

  answer(key: number): number | undefined {
    const request = this.oldestWithKey(key);
    if (request) this.remove(request);
    return request?.number;
  }
}

test('each key is answered oldest first, while other keys come and go', () => {
  const queue = new Queue();
  const numbers = Array.from({ length: 12 }, (_, number) => number);
  for (const number of numbers) queue.send(0, number);
  for (let key = 1; key < 500; key++) {
    queue.send(key, 100 + key);
    expect([queue.answer(key), queue.answer(key)]).toEqual([100 + key, undefined]);
  }
  expect(numbers.map(() => queue.answer(0))).toEqual(numbers);
});

// Quadratic time would take many minutes.
test('one key comes 500,000 times beside as many requests that stay open', () => {
  const queue = new Queue();
  let paired = 0;
  for (let key = 1; key <= 530_000; key++) queue.send(key, key);
  for (let number = 0; number < 500_000; number++) {
    queue.send(0, number);
    if (queue.answer(0) === number) paired++;
  }
  expect(paired).toBe(500_000);
});
