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

interface Job {
  busy: boolean;
  view: VNode;
  run(title: string, work: (controls: Controls) => Promise<void>): void;
}

export function useJob(): Job {
  const task = useTask();
  const [running, setRunning] = useState<{ title: string; stopper: AbortController }>();
  const [progress, setProgress] = useState<Parameters<Controls["onProgress"]>>();
  const [step = "Starting", done, total] = progress ?? [];
  const stop = (): void => running?.stopper.abort(new Error("You stopped it."));

  useLayoutEffect(() => {
    if (!running) return undefined;
    const warn = (event: Event): void => event.preventDefault();
    addEventListener("beforeunload", warn);
    return () => {
      removeEventListener("beforeunload", warn);
      // Money must not go on moving behind another page.
      stop();
    };
  }, [running]);

  return {
    busy: running !== undefined,
    run: (title, work) =>
      task.run(async () => {
        const stopper = new AbortController();
        const controls: Controls = { signal: stopper.signal, onProgress: (...now) => setProgress(now) };
        setProgress(undefined);
        setRunning({ title, stopper });
        await work(controls).finally(() => setRunning(undefined));
      }),

    view: running ? (
      <Dialog title={running.title} onClose={stop}>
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
