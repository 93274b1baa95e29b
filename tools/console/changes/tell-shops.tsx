import type { VNode } from "preact";
import type { Refund } from "../../client/types.ts";
import { me } from "../app/session.ts";
import { Notice } from "../ui/notice.tsx";

/** Names the shops whose webhook will not tell them of a change to these refunds. */
export function TellShops({ refunds }: { refunds: Refund[] }): VNode | null {
  const unheard = refunds.filter(({ webhook = "" }) => ["none", "failing", "dropped"].includes(webhook));
  const shops = me.storefronts.filter((name) => unheard.some(({ client }) => client === name));
  return shops.length === 0 ? null : (
    <Notice tone="warn" title={`Tell ${shops.join(" and ")} of this change yourself.`}>
      No webhook is set up, or it is not arriving.
    </Notice>
  );
}
