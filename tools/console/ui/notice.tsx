import type { ComponentChildren, VNode } from "preact";
import type { Loading } from "../app/use-task.ts";
import { Button } from "./form.tsx";

export type Tone = "plain" | "info" | "good" | "warn" | "bad";

interface Toned {
  tone?: Tone;
  children?: ComponentChildren;
}

export function Notice({ tone = "plain", title, children }: Toned & { title?: string }): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === "bad" ? "alert" : "status"}>
      {title && <strong>{title} </strong>}
      {children}
    </div>
  );
}

export function Badge({ tone = "plain", children }: Toned): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function Failure({ error }: { error?: string }): VNode | null {
  return error ? <Notice tone="bad">{error}</Notice> : null;
}

export function Empty({ children }: { children: ComponentChildren }): VNode {
  return (
    <p class="empty" role="status">
      {children}
    </p>
  );
}

type LoadedProps<T> = { from: Loading<T>; children(value: T): ComponentChildren };

export function Loaded<T>({ from, children }: LoadedProps<T>): VNode {
  if (from.value !== undefined) return <>{children(from.value)}</>;
  if (from.busy) return <Empty>Loading…</Empty>;
  return (
    <Notice tone="bad">
      {from.error} <Button onClick={from.reload}>Try again</Button>
    </Notice>
  );
}
