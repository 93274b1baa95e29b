// Applies one change to many refunds, and keeps each refund's result.
import pLimit from "p-limit";
import { useState } from "preact/hooks";
import { ApiError, type Client } from "../../client/client.ts";
import type { Refund } from "../../client/types.ts";
import { pacedApi } from "../app/session.ts";
import { explain } from "../words/problems.ts";

const AT_ONCE = 4;

export interface Result {
  /** As it is now, where the service said. */
  refund: Refund;
  error?: string;
}

export interface Changes {
  /** The last change, while it runs and after. */
  last?: { verb: string; size: number; results: Result[] };
  busy: boolean;
  /** Lists can lag behind a change, so the newest version that was seen wins. */
  latest(refund: Refund): Refund;
  apply(verb: string, refunds: Refund[], change: (client: Client, refund: Refund) => Promise<Refund>): void;
}

export function useChanges(onResult?: (result: Result) => void): Changes {
  const [seen] = useState(new Map<string, Refund>());
  const [last, setLast] = useState<Changes["last"]>();

  return {
    last,
    busy: last !== undefined && last.results.length < last.size,
    latest(refund) {
      const other = seen.get(refund.id);
      return other && other.version >= refund.version ? other : refund;
    },
    apply(verb, refunds, change) {
      const results: Result[] = [];
      const show = (): void => setLast({ verb, size: refunds.length, results });
      show();
      const client = pacedApi();
      let serviceIsDown = false;

      async function attempt(refund: Refund): Promise<Result> {
        if (serviceIsDown) return { refund, error: "It was not tried, since the service is not answering." };
        try {
          return { refund: await change(client, refund) };
        } catch (error) {
          const problem = error instanceof ApiError ? error.problem : undefined;
          if (problem && problem.status < 500)
            return { refund: problem.refund ?? refund, error: explain(error) };
          serviceIsDown = true;
          return { refund, error: "The service did not confirm this. Refresh to see whether it was done." };
        }
      }

      void pLimit(AT_ONCE).map(refunds, async (before) => {
        const result = await attempt(before);
        seen.set(before.id, result.refund);
        results.push(result);
        onResult?.(result);
        show();
      });
    },
  };
}
