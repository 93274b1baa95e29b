import type { VNode } from "preact";
import { groupBy } from "../../sheets/groups.ts";
import { RefundLink } from "../refunds/columns.tsx";
import { Notice } from "../ui/notice.tsx";
import { useFocus } from "../ui/use-focus.ts";
import { count } from "../words/figures.ts";
import type { Changes } from "./use-changes.ts";

const NAMED = 3;

/** Says how many refunds were changed, and lists the others by the reason that they were not. */
export function Progress({ of: { last, busy } }: { of: Changes }): VNode | null {
  // It takes the focus, because the button that was pressed may disappear.
  const box = useFocus<HTMLDivElement>(last?.results);
  if (!last) return null;

  const errors = last.results.filter(({ error }) => error);
  const done = last.results.length - errors.length;
  const title = done === last.size ? count(done, "refund") : `${done} of ${count(last.size, "refund")}`;
  return (
    <div ref={box} tabIndex={-1}>
      <Notice
        tone={errors.length > 0 ? "warn" : busy ? "info" : "good"}
        title={`${title} ${last.verb}${busy ? "…" : "."}`}
      >
        {busy && <progress aria-label="Progress" max={last.size} value={last.results.length} />}
        {[...groupBy(errors, ({ error = "" }) => error)].map(([error, alike]) => (
          <p key={error}>
            {alike.slice(0, NAMED).map(({ subject }, index) => (
              <span key={subject.id}>
                {index > 0 && ", "}
                <RefundLink to={subject} /> for {subject.reference ?? `sale ${subject.crossReference}`}
              </span>
            ))}
            {alike.length > NAMED && ` and ${alike.length - NAMED} more`}: {error}
          </p>
        ))}
      </Notice>
    </div>
  );
}
