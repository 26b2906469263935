import type { Time } from '../../model/time.js';

const DATE = String.raw`(\d{4})[-/](\d\d)[-/](\d\d)[T _]`;
/** Not part of a longer run of pairs, such as a MAC address or hex with colons. */
const TIME_OF_DAY = String.raw`(?<![\da-f]:|\d)([0-2]\d):([0-5]\d):([0-6]\d)(?![\da-f]|:[\da-f])(?:[.,](\d{3},\d{3}(?=\])|\d{1,9}))?`;
const ZONE = String.raw`(?:Z| ?([-+])([01]\d):?([0-5]\d)\b)?`;
const EPOCH = String.raw`(?<![\w.])(\d{10})\.(\d{1,9})\b`;

/** A date and time, a time of day, or seconds since 1970 with a fraction. */
export const TIMESTAMP = new RegExp(`(?:${DATE})?${TIME_OF_DAY}${ZONE}|${EPOCH}`, 'i');

const DAY = 86_400;

export function timeOf(seconds: number, fraction = ''): Time {
  return { seconds, nanoseconds: Number(fraction.replace(',', '').slice(0, 9).padEnd(9, '0')) };
}

/** Reads a dump's timestamps. One without a zone counts as UTC, and one without a date starts on 1 January 1970. */
export class Clock {
  private days = 0;
  private lastOfDay = 0;

  /** The first timestamp in the text. */
  read(text: string): Time | null {
    const match = TIMESTAMP.exec(text);
    if (!match) return null;
    const [, year, month, day, hours, minutes, seconds, fraction, sign, zoneHours, zoneMinutes, epoch, part] = match;
    if (epoch) return timeOf(Number(epoch), part);
    const ofDay = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
    if (year) {
      const zone = sign ? Number(`${sign}1`) * (Number(zoneHours) * 3600 + Number(zoneMinutes) * 60) : 0;
      return timeOf(Date.UTC(Number(year), Number(month) - 1, Number(day)) / 1000 + ofDay - zone, fraction);
    }
    if (ofDay < this.lastOfDay - DAY / 2) this.days++;
    this.lastOfDay = ofDay;
    return timeOf(this.days * DAY + ofDay, fraction);
  }
}
