// Spelled out, because Intl costs a small Pi several megabytes.
const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
const MONTHS = "January February March April May June July August September October November December".split(
  " ",
);

const twoDigits = (value: number): string => String(Math.floor(value)).padStart(2, "0");

/** As the firmware writes it: `14:05:09, Monday, March 09 2026`. */
export function formatLocalTime(now: Date): string {
  const time = [now.getHours(), now.getMinutes(), now.getSeconds()].map(twoDigits).join(":");
  return `${time}, ${DAYS[now.getDay()]}, ${MONTHS[now.getMonth()]} ${twoDigits(now.getDate())} ${now.getFullYear()}`;
}

/** As the firmware writes it: `1:02:03:04 (d:h:m:s)`. */
export function formatUpTime(seconds: number): string {
  const time = [(seconds / 3600) % 24, (seconds / 60) % 60, seconds % 60].map(twoDigits).join(":");
  return `${Math.floor(seconds / 86_400)}:${time} (d:h:m:s)`;
}

/** The zone's standard offset from UTC, and what summer time adds at `now`, in seconds. */
export function zoneOffsets(now: Date): { gmt_offset: number; dst_offset: number } {
  const offsetAt = (date: Date): number => 0 - date.getTimezoneOffset() * 60;
  const standard = Math.min(...[0, 6].map((month) => offsetAt(new Date(now.getFullYear(), month, 1))));
  return { gmt_offset: standard, dst_offset: offsetAt(now) - standard };
}
