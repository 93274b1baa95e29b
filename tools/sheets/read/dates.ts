// Reads a date, with or without a time, as the span of time that it could mean.
import { addDays, dayIn, startOfDay } from "../../../functions/common/days.ts";
import { DAY_MS, SECOND_MS } from "../../../functions/common/timing.ts";
import { BadCell, quoted } from "./cells.ts";
import { SheetQuestion } from "./sheet.ts";

/** Epoch milliseconds, both included. A date with no time spans its whole day. */
export interface Span {
  from: number;
  to: number;
}

export type DateOrder = "dmy" | "mdy";

const MONTHS = "january february march april may june july august september october november december";
const TIME =
  /(?:T|,? +(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])m)? ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i;
const TWO_WAY = /^(\d\d?)[/.-](\d\d?)[/.-](\d{4}|\d\d)(?!\d)/;

/** One date such as 13/03/2026 settles the order for its whole column. */
export function dateOrderOf(texts: string[], given?: string): DateOrder | undefined {
  if (given === "dmy" || given === "mdy") return given;
  let unsettled: string | undefined;
  for (const text of texts) {
    const [date, first, second] = TWO_WAY.exec(text) ?? [];
    if (Number(first) > 12) return "dmy";
    if (Number(second) > 12) return "mdy";
    if (date && (!unsettled || Number(first) !== Number(second))) unsettled = date;
  }
  if (!unsettled) return undefined;
  const [first, second] = unsettled.split(/\D/).map(Number);
  if (first === second) return "dmy";
  throw new SheetQuestion("dateOrder", `The date ${unsettled} could have the day or the month first.`, [
    { value: "dmy", label: "Day first" },
    { value: "mdy", label: "Month first" },
  ]);
}

/** `timeZone` is for dates that name no zone. The reader gives undefined for what is not a date. */
export function dateReader(
  order: DateOrder | undefined,
  timeZone: string,
): (text: string) => Span | undefined {
  const days = new Map<string, (Span & { utc: number }) | undefined>();

  return (text) => {
    const time = TIME.exec(text);
    const date = text.slice(0, time?.index);
    if (!days.has(date)) {
      const day = dayOf(date, order);
      days.set(date, day ? { ...spanOfDays(day, day, timeZone), utc: Date.parse(day) } : undefined);
    }
    const day = days.get(date);
    if (!day || !time) return day && { from: day.from, to: day.to };

    const [, hours, minutes, seconds, fraction = "", half, zone] = time;
    if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
    const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
    const ms = Number(fraction.slice(0, 3).padEnd(3, "0"));
    const sinceMidnight = ((hour * 60 + Number(minutes)) * 60 + Number(seconds ?? 0)) * SECOND_MS + ms;
    // Exports write a bare day as its midnight.
    const precision =
      sinceMidnight === 0 ? DAY_MS : seconds ? 10 ** Math.max(0, 3 - fraction.length) : 60_000;
    // On a day when the clocks change, the time may count from either end of it.
    const midnights = zone ? [day.utc - offsetOf(zone)] : [day.from, day.to + 1 - DAY_MS];
    return {
      from: Math.min(...midnights) + sinceMidnight,
      to: Math.max(...midnights) + sinceMidnight + precision - 1,
    };
  };
}

/** Bare digits such as 20260313 could as well be a reference. */
export function looksLikeDate(text: string): boolean {
  const date = text.replace(TIME, "");
  return /\D/.test(date) && (dayOf(date, "dmy") ?? dayOf(date, "mdy")) !== undefined;
}

/** Joins a separate column's time to a date that has none. */
export function withTime(date: string, time: string): string {
  // A workbook gives a bare time a day in 1899.
  const clock = time
    .replace(/^\d+[/.-]\d+[/.-]\d{2,4}([T ]|$)/, "")
    .replace(/^(\d\d)(\d\d)(\d\d)$/, "$1:$2:$3");
  const day = clock ? date.replace(/[T ]00:00(:00)?$/, "") : date;
  return day && clock && !TIME.test(day) ? `${day} ${clock}` : date;
}

export function notADate(text: string): never {
  throw new BadCell(text ? `The date ${quoted(text)} cannot be read.` : "The date is missing.");
}

/** From the start of its first day to the end of its last. */
export function wholeDays({ from, to }: Span, timeZone: string): Span {
  return spanOfDays(dayIn(from, timeZone), dayIn(to, timeZone), timeZone);
}

function spanOfDays(first: string, last: string, timeZone: string): Span {
  return { from: startOfDay(first, timeZone), to: startOfDay(addDays(last, 1), timeZone) - 1 };
}

function offsetOf(zone: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  return (sign === "-" ? -60 : 60) * SECOND_MS * (Number(hours) * 60 + Number(minutes));
}

function dayOf(date: string, order: DateOrder | undefined): string | undefined {
  const parts = date
    .toLowerCase()
    .replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |(?<=\d)(st|nd|rd|th)\b/g, "")
    .replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3")
    .split(/[\s,./-]+/);
  const [a = "", b = "", c = ""] = parts;
  const monthFirst = /^[a-z]/.test(a) || (order === "mdy" && /^\d/.test(b));
  const [year, month, day] = a.length === 4 && /^\d/.test(a) ? [a, b, c] : monthFirst ? [c, a, b] : [c, b, a];
  const named = month.length > 2 && MONTHS.split(" ").findIndex((name) => name.startsWith(month)) + 1;
  const iso = `${year.padStart(4, "20")}-${String(named || month).padStart(2, "0")}-${day.padStart(2, "0")}`;
  const isReal = /^(19[7-9]|20\d)\d-/.test(iso) && new Date(iso).toJSON()?.startsWith(`${iso}T`);
  return parts.length === 3 && year.length % 2 === 0 && year !== "" && isReal ? iso : undefined;
}
