import type { VNode } from "preact";
import type { Totals } from "../../client/types.ts";
import { money } from "../words/figures.ts";
import { dayName } from "../words/time.ts";

export type Day = Totals["data"][number];

/** Drawn in percentages, so it fits any width with no script. The table beside it has the same figures. */
export function Chart({ days }: { days: Day[] }): VNode {
  const top = roundUp(Math.max(...days.map((day) => day.succeeded.amount + day.unknown.amount)));
  const slot = 100 / days.length;
  const ends = [...new Set([days[0], days[(days.length - 1) >> 1], days.at(-1)])];

  const bar = (index: number, amount: number, base: number, look: string): VNode => (
    <rect
      class={look}
      x={`${(index + 0.15) * slot}%`}
      width={`${0.7 * slot}%`}
      y={`${100 - ((base + amount) / top) * 100}%`}
      height={`${(amount / top) * 100}%`}
      rx="2"
    />
  );

  return (
    <div class="chart">
      <p class="legend">
        <span class="paid">■</span> Paid <span class="doubt">■</span> In doubt
      </p>
      <div class="scale">
        {[top, top / 2, 0].map((amount) => (
          <span key={amount}>{money(amount)}</span>
        ))}
      </div>
      <svg role="img" aria-label="Amounts refunded on each day">
        {["0%", "50%", "100%"].map((y) => (
          <line key={y} x1="0" x2="100%" y1={y} y2={y} />
        ))}
        {days.map((day, index) => (
          <g key={day.day}>
            <title>{`${dayName(day.day)}: ${money(day.succeeded.amount)} paid, ${money(day.unknown.amount)} in doubt`}</title>
            {bar(index, top, 0, "slot")}
            {bar(index, day.succeeded.amount, 0, "paid")}
            {bar(index, day.unknown.amount, day.succeeded.amount, "doubt")}
          </g>
        ))}
      </svg>
      <div class="days">{ends.map((end) => end && <span key={end.day}>{dayName(end.day)}</span>)}</div>
    </div>
  );
}

/** The top of the scale: a round figure that is at least `amount`. */
function roundUp(amount: number): number {
  const step = 10 ** Math.max(2, String(amount).length - 1);
  return Math.max(1, Math.ceil(amount / step)) * step;
}
