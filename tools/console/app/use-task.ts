import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { explain } from "../words/problems.ts";

export interface Loading<T> {
  value?: T;
  error?: string;
  busy: boolean;
  reload(): void;
}

/** Loads again when `inputs` change, and ignores the answer to an earlier load. A reload keeps the last value. */
export function useLoad<T>(load: () => Promise<T>, inputs: unknown[] = []): Loading<T> {
  const subject = JSON.stringify(inputs);
  const [round, setRound] = useState(0);
  const [last, setLast] = useState<{ subject: string; round: number; value?: T; error?: string }>();

  useLayoutEffect(() => {
    let wanted = true;
    load().then(
      (value) => wanted && setLast({ subject, round, value }),
      (error) => wanted && setLast({ subject, round, error: explain(error) }),
    );
    return () => {
      wanted = false;
    };
  }, [subject, round]);

  const current = last?.subject === subject ? last : undefined;
  const busy = current?.round !== round;
  return { value: current?.value, error: current?.error, busy, reload: () => setRound((n) => n + 1) };
}

export interface Task {
  busy: boolean;
  error?: string;
  /** Does nothing while earlier work is running, so a double click acts once. */
  run(work: () => unknown): Promise<void>;
}

export function useTask(): Task {
  const running = useRef(false);
  const [state, setState] = useState<Omit<Task, "run">>({ busy: false });

  async function run(work: () => unknown): Promise<void> {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error: explain(error) });
    }
    running.current = false;
  }
  return { ...state, run };
}
