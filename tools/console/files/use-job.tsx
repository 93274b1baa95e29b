// Long work on a file. It runs behind a dialog, so that the file and its choices cannot change under it.
import type { VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { useTask } from "../app/use-task.ts";
import { Dialog } from "../ui/dialog.tsx";
import { Button } from "../ui/form.tsx";
import { Failure } from "../ui/notice.tsx";

interface Controls {
  signal: AbortSignal;
  onProgress(step: string, done: number, total?: number): void;
}

interface Running {
  title: string;
  stopper: AbortController;
  step?: string;
  done?: number;
  total?: number;
}

export function useJob(): {
  busy: boolean;
  view: VNode;
  run(title: string, work: (controls: Controls) => Promise<void>): void;
} {
  const task = useTask();
  const [running, setRunning] = useState<Running>();
  const { title = "", stopper, step = "Starting", done, total } = running ?? {};
  const stop = (): void => stopper?.abort(new Error("You stopped it."));

  useLayoutEffect(() => {
    if (!stopper) return undefined;
    const warn = (event: Event): void => event.preventDefault();
    addEventListener("beforeunload", warn);
    return () => {
      removeEventListener("beforeunload", warn);
      // Money must not go on moving behind another page.
      stop();
    };
  }, [stopper]);

  return {
    busy: running !== undefined,
    run: (name, work) =>
      task.run(async () => {
        const job = { title: name, stopper: new AbortController() };
        const onProgress: Controls["onProgress"] = (now, count, of) =>
          setRunning((last) => last && { ...job, step: now, done: count, total: of });
        setRunning(job);
        await work({ signal: job.stopper.signal, onProgress }).finally(() => setRunning(undefined));
      }),

    view: running ? (
      <Dialog title={title} onClose={stop}>
        <progress aria-label="Progress" max={total} value={total ? done : undefined} />
        <p>
          {step}
          {total ? `: ${done} of ${total}` : "…"}
        </p>
        <p class="quiet">Keep this page open. If you stop, what is under way is finished first.</p>
        <div class="actions end">
          <Button onClick={stop}>Stop</Button>
        </div>
      </Dialog>
    ) : (
      <Failure error={task.error} />
    ),
  };
}
