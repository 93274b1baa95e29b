import type { VNode } from "preact";
import { SaleLink } from "../refunds/columns.tsx";
import { Notice } from "../ui/notice.tsx";
import { money } from "../words/figures.ts";
import { othersAttempts, ownAttempt } from "./attempts.ts";

export function AttemptNotices({ showOwn }: { showOwn: boolean }): VNode {
  const own = showOwn && ownAttempt();
  return (
    <>
      {own && (
        <Notice tone="warn" title={`Your refund of ${money(own.request.amount)} is unfinished.`}>
          It may have been paid. <a href="#/new">Check on it</a>.
        </Notice>
      )}
      {othersAttempts().map(({ owner, request }) => (
        <Notice
          key={owner}
          tone="warn"
          title={`${owner} left a refund of ${money(request.amount)} unfinished in this tab.`}
        >
          It may have been paid, and only they can finish it. Look at sale{" "}
          <SaleLink to={request.crossReference} /> before you refund it.
        </Notice>
      ))}
    </>
  );
}
