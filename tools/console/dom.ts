// Strings only ever become text nodes here, so nobody's text can become markup.
import type { Status } from "../../functions/refunds/ledger/refund.ts";

type Child = Node | string | null | undefined | false;

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function el<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]>,
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child): child is Node | string => Boolean(child)));
  return element;
}

export function badge(tone: Status, text: string = tone): HTMLElement {
  return el("span", { className: `badge ${tone}` }, text);
}

export function facts(values: Record<string, string | null>): HTMLElement {
  const given = Object.entries(values).filter(([, value]) => value !== null);
  return el(
    "dl",
    {},
    ...given.map(([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value))),
  );
}

export function table(label: string, headings: string[], rows: Child[][]): HTMLElement {
  const head = el("thead", {}, el("tr", {}, ...headings.map((text) => el("th", { scope: "col" }, text))));
  const body = el("tbody", {}, ...rows.map((row) => el("tr", {}, ...row.map((cell) => el("td", {}, cell)))));
  // Focusable, so that it can be scrolled by keyboard on a narrow screen.
  return el(
    "div",
    { className: "scroll", tabIndex: 0, role: "group", ariaLabel: label },
    el("table", {}, head, body),
  );
}

export function say(statusId: string, tone: Status, text?: string): void {
  byId(statusId).replaceChildren(...(text ? [el("p", { className: `notice ${tone}` }, text)] : []));
}

/** Shows that `work` is under way, and then the message that it returns or throws. */
export async function showProgress(statusId: string, work: () => Promise<string | undefined>): Promise<void> {
  say(statusId, "pending", "Loading…");
  try {
    say(statusId, "pending", await work());
  } catch (error) {
    say(statusId, "failed", error instanceof Error ? error.message : String(error));
  }
}

export function onSubmit(form: HTMLFormElement, handle: () => Promise<void>): void {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    void handle();
  });
}

/** The fields that are filled in. */
export function valuesOf(form: HTMLFormElement): Record<string, string> {
  const entries = [...new FormData(form)].map(([name, value]) => [name, String(value).trim()]);
  return Object.fromEntries(entries.filter(([, value]) => value));
}

export function when(time: string): string {
  return `${time.slice(0, 10)} ${time.slice(11, 16)} UTC`;
}
