import type { ComponentChildren, VNode } from "preact";
import { TIME_ZONE, when } from "../words/time.ts";
import type { Tone } from "./notice.tsx";
import { Section } from "./page.tsx";

export interface Moment {
  title: string;
  tone: Tone;
  at: string;
  actor: string;
  note: string | null;
  reply?: string;
  action?: ComponentChildren;
}

export function Timeline({ of }: { of: Moment[] }): VNode {
  return (
    <Section title="History" actions={<span class="quiet">{TIME_ZONE} time</span>}>
      <ol class="timeline">
        {of.map(({ title, tone, at, actor, note, reply, action }, index) => (
          <li key={index} class={tone}>
            <strong>{title}</strong>
            <span class="quiet">
              {when(at)}
              {actor !== "system" && actor !== "netpg" && ` · ${actor}`}
            </span>
            {note && <p>{note}</p>}
            {reply !== undefined && (
              <details>
                <summary>NetPG's reply</summary>
                <pre>{reply || "(empty)"}</pre>
              </details>
            )}
            {action && <div>{action}</div>}
          </li>
        ))}
      </ol>
    </Section>
  );
}
