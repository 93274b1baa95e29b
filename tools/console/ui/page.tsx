import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { Loading } from "../app/use-task.ts";
import { Button } from "./form.tsx";
import { useFocus } from "./use-focus.ts";

interface Titled {
  title: string;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

/** On each new page or step the heading takes the focus, so that Enter cannot press a button by mistake. */
export function Page({ title, above, actions, children }: Titled & { above?: ComponentChildren }): VNode {
  const heading = useFocus<HTMLHeadingElement>(title);
  useLayoutEffect(() => {
    document.title = `${title} · Refunds console`;
    scrollTo(0, 0);
  }, [title]);

  return (
    <div class="page">
      <div class="heading">
        <div>
          {above && <p class="quiet">{above}</p>}
          <h1 ref={heading} tabIndex={-1}>
            {title}
          </h1>
        </div>
        <div class="actions">{actions}</div>
      </div>
      {children}
    </div>
  );
}

export function Refresh({ of }: { of: Loading<unknown> }): VNode {
  return (
    <Button busy={of.busy} onClick={of.reload}>
      Refresh
    </Button>
  );
}

export function Section({ title, actions, focused, children }: Titled & { focused?: boolean }): VNode {
  return (
    <section>
      <div class="heading">
        <h2 ref={useFocus<HTMLHeadingElement>(focused && title)} tabIndex={-1}>
          {title}
        </h2>
        {actions}
      </div>
      {children}
    </section>
  );
}

type FactsProps = { of: Record<string, ComponentChildren>; look?: "facts" | "figures" | "sums" };

/** A list of names and values, which leaves out empty ones. `figures` sets them large, in a row. */
export function Facts({ of, look = "facts" }: FactsProps): VNode {
  return (
    <dl class={look}>
      {Object.entries(of).map(
        ([name, value]) =>
          value && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

type TabsProps = { label: string; links: [name: string, href: string][]; current: string };

export function Tabs({ label, links, current }: TabsProps): VNode {
  return (
    <nav class="tabs" aria-label={label}>
      {links.map(([name, href]) => (
        <a key={href} href={href} aria-current={href === current}>
          {name}
        </a>
      ))}
    </nav>
  );
}
