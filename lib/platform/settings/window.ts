import { DateTime } from 'luxon';
import { Failure } from '../failure';

const DAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'];
const DAY_MINUTES = 24 * 60;
const WEEK_MINUTES = 7 * DAY_MINUTES;
const PERIOD = /^(?:([a-z]+)(?:-([a-z]+))? )?(\d\d?:[0-5]\d)-(\d\d?:[0-5]\d)$/;

/** When writing is allowed, as periods of the week in a time zone's local time. Minute 0 is Monday 00:00. */
export interface MaintenanceWindow {
  zone: string;
  stretches: { start: number; minutes: number }[];
}

/** Reads periods such as `Mon-Fri 22:00-05:00, Sat 00:00-24:00`. The days are those on which a period begins. */
export function parseWindow(text: string, zone: string): MaintenanceWindow {
  return { zone, stretches: text.split(',').flatMap((period) => parsePeriod(period.trim())) };
}

/** Without a window, writing is always allowed. */
export function isOpen(window: MaintenanceWindow | undefined, at: number): boolean {
  if (!window) return true;
  const { weekday, hour, minute } = DateTime.fromMillis(at, { zone: window.zone });
  const now = (weekday - 1) * DAY_MINUTES + hour * 60 + minute;
  return window.stretches.some(({ start, minutes }) => (now - start + WEEK_MINUTES) % WEEK_MINUTES < minutes);
}

function parsePeriod(period: string): MaintenanceWindow['stretches'] {
  const plain = period
    .toLowerCase()
    .replace(/\s*[-–]\s*/g, '-')
    .replace(/\s+/g, ' ');
  const [, firstDay, lastDay = firstDay, from, to] = PERIOD.exec(plain) ?? [];
  if (from === undefined || to === undefined) throw unreadable(period, 'is not a period');

  const [first, last] = [DAYS.indexOf(firstDay ?? 'mon'), DAYS.indexOf(lastDay ?? 'sun')];
  if (first < 0 || last < 0) throw unreadable(period, 'names a day other than Mon, Tue, Wed, Thu, Fri, Sat or Sun');
  const [start, end] = [minuteOfDay(from), minuteOfDay(to)];
  if (start >= DAY_MINUTES || end > DAY_MINUTES) throw unreadable(period, 'has an invalid time of day');
  if (start === end) throw unreadable(period, 'ends when it begins');

  const minutes = end > start ? end - start : end + DAY_MINUTES - start;
  return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, offset) => ({
    start: ((first + offset) % 7) * DAY_MINUTES + start,
    minutes,
  }));
}

function minuteOfDay(time: string): number {
  return Number(time.slice(0, -3)) * 60 + Number(time.slice(-2));
}

function unreadable(period: string, problem: string): Failure {
  const remedy = 'write it like "Mon-Fri 22:00-05:00, Sat 00:00-24:00"';
  return new Failure('usage', 'bad-setting', `"${period}" in AEM_IDENTITY_WINDOW ${problem}; ${remedy}.`);
}
