import { expect, test } from 'vitest';
import { float32Text, shownFloat32 } from '../../src/base/float32.js';

// Among these are pi, and the largest, the least normal and the least float of IEEE 754's 32-bit format.
test.each(['0.1', '-21.7', '3.1415927', '3.4028235e+38', '1.1754944e-38', '1e-45'])('%s', (text) => {
  expect(float32Text(Math.fround(Number(text)))).toBe(text);
});

test.each([0, 2.5, 16_777_216, Number.NaN, Number.POSITIVE_INFINITY])('%s needs no other text', (value) => {
  expect(float32Text(value)).toBe('');
});

test('a display counts only if it is the value', () => {
  expect(shownFloat32({ value: Math.fround(0.1), display: '0.1 (float32)' })).toBe(0.1);
  expect(shownFloat32({ value: Math.fround(21.54), display: '21.5 °C' })).toBeUndefined();
  expect(shownFloat32({ value: Math.fround(0.1) })).toBeUndefined();
});
