import { isoSeconds } from '../../../base/time.js';
import type { MessageHead } from '../../../model/message-head.js';
import { millisecondsBetween, type Time } from '../../../model/time.js';
import type { Writer } from '../../files/writer.js';
import type { TimeFormat } from '../../renderer.js';

/** What each format takes before the decimal point. */
const WHOLE_WIDTHS: Readonly<Record<TimeFormat, number>> = { r: 3, d: 3, dd: 3, e: 10, a: 8, u: 8, ad: 19, ud: 19 };

const POINT = '.'.charCodeAt(0);

/** The list's Time column, in the forms of tshark's `-t`. */
export class TimeColumn {
  readonly width: number;
  private readonly format: TimeFormat;
  private readonly decimals: number;
  private readonly perSecond: number;
  /** The time of the current message, and of the one from which a delta counts. */
  private latest: Time | null = null;
  private previous: Time | null = null;

  constructor(format: TimeFormat, decimals: number) {
    this.format = format;
    this.decimals = decimals;
    this.perSecond = 10 ** decimals;
    this.width = WHOLE_WIDTHS[format] + 1 + decimals;
  }

  /** Call it once for every message, also for those that the filter hides. */
  advance({ time }: Pick<MessageHead, 'time'>, isShown: boolean): void {
    if (!isShown && this.format === 'dd') return;
    this.previous = this.latest;
    this.latest = time ?? this.latest;
  }

  write(message: MessageHead, out: Writer): void {
    const { relativeTime } = message;
    if (this.format !== 'r' || relativeTime === null || !(relativeTime >= 0)) {
      out.write(this.text(message));
      return;
    }
    // The default is written without making a string.
    const units = Math.round(relativeTime * this.perSecond);
    const seconds = Math.floor(units / this.perSecond);
    out.integer(seconds, WHOLE_WIDTHS.r);
    out.byte(POINT);
    out.integer(units - seconds * this.perSecond, this.decimals, '0');
  }

  text({ time, relativeTime }: MessageHead): string {
    return (time === null ? '' : this.spell(time, relativeTime)).padStart(this.width);
  }

  private spell(time: Time, relativeTime: number | null): string {
    const { format, decimals } = this;
    if (format === 'r') return relativeTime?.toFixed(decimals) ?? '';
    if (format === 'd' || format === 'dd')
      return (millisecondsBetween(this.previous ?? time, time) / 1000).toFixed(decimals);
    const fraction = String(time.nanoseconds).padStart(9, '0').slice(0, decimals);
    if (format === 'e') return `${time.seconds}.${fraction}`;
    const zone = format.startsWith('a') ? 60 * new Date(time.seconds * 1000).getTimezoneOffset() : 0;
    const [date, clock] = isoSeconds(time.seconds - zone)?.split('T') ?? [];
    if (clock === undefined) return '';
    return `${format.endsWith('d') ? `${date} ` : ''}${clock}${fraction}`;
  }
}
