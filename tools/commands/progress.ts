import { SingleBar } from "cli-progress";

type OnProgress = (step: string, done: number, total?: number) => void;

/** Short work stays quiet. */
const QUIET_MS = 1000;

/** Shows how far `work` has come, on stderr: a line that updates, or one every 10 s in a log. */
export async function withProgress<T>(work: (onProgress: OnProgress) => Promise<T>): Promise<T> {
  const bar = new SingleBar({
    format: (_options, _params, { text }) => text,
    clearOnComplete: true,
    noTTYOutput: true,
    notTTYSchedule: 10_000,
    // The library would otherwise switch the terminal's wrapping off, and Ctrl-C would leave it so.
    linewrap: true,
  });
  const startedAt = Date.now();
  try {
    return await work((step, done, total) => {
      const text = `${step}: ${done}${total === undefined ? "" : ` of ${total}`}`;
      if (bar.isActive) bar.update({ text });
      else if (Date.now() - startedAt > QUIET_MS) bar.start(1, 0, { text });
    });
  } finally {
    if (bar.isActive) bar.stop();
  }
}
