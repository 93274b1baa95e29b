// Applies one change to many refunds or intents, and keeps the result of each.
import pLimit from "p-limit";
import { useState } from "preact/hooks";
import { ApiError, type Client } from "../../client/client.ts";
import type { Intent, Refund } from "../../client/types.ts";
import { pacedApi, refreshStatus } from "../app/session.ts";
import { explain } from "../words/problems.ts";

const AT_ONCE = 4;
const MAX_WAIT_MS = 5000;

type Subject = Refund | Intent;

interface Result {
  subject: Subject;
  /** Why the change was not made, or is not known to have been. */
  error?: string;
}

export interface Changes {
  /** The last change, while it runs and after. */
  last?: { verb: string; size: number; results: Result[] };
  busy: boolean;
  /** `change` throws to say why it did not have its effect. */
  apply<T extends Subject>(
    verb: string,
    subjects: T[],
    change: (client: Client, subject: T) => Promise<unknown>,
  ): void;
}

export function useChanges(onDone: () => void): Changes {
  const [last, setLast] = useState<Changes["last"]>();

  return {
    last,
    busy: last !== undefined && last.results.length < last.size,
    apply(verb, subjects, change) {
      const results: Result[] = [];
      const show = (): void => setLast({ verb, size: subjects.length, results });
      show();
      const client = pacedApi(MAX_WAIT_MS);
      let serviceIsDown = false;

      function explainFailure(error: unknown): string {
        if (!(error instanceof ApiError)) return explain(error);
        const { status = 500, code } = error.problem ?? {};
        if (status < 500 || code === "refunds_stopped") return explain(error);
        serviceIsDown = true;
        return "The service did not confirm this. Refresh to see whether it was done.";
      }

      const work = pLimit(AT_ONCE).map(subjects, async (subject) => {
        const error = serviceIsDown
          ? "Not tried, since the service is not answering."
          : await change(client, subject).then(() => undefined, explainFailure);
        results.push({ subject, error });
        show();
      });
      void work.then(onDone).then(refreshStatus);
    },
  };
}
