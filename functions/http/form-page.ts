// The customer's pages. What a storefront wrote is escaped, and stays text.
import { createHash } from "node:crypto";
import { displayMoney } from "../common/display-money.ts";
import type { OpenedLink } from "../refunds/intents/links.ts";
import type { Policy } from "../refunds/ports.ts";
import type { Reply } from "./call.ts";

const ASK_THE_SHOP = "Ask the shop how your refund stands, rather than for a new one.";
const NOTHING_MORE = "You need do nothing more, and can open this link again to see how it stands.";

const PAGES = {
  offer: {
    title: "Your refund is ready",
    text: "It goes back to the card that you paid with. Pressing the button twice does not refund twice.",
    button: "Get my refund",
  },
  paid: {
    tone: "done",
    title: "Your refund has been paid",
    text: "It has gone back to the card that you paid with. Your bank can take some days to show it. You need do nothing more.",
  },
  waiting: {
    tone: "wait",
    title: "We have your request",
    text: `Your refund will be sent as soon as it can be. ${NOTHING_MORE}`,
  },
  with_shop: {
    tone: "wait",
    title: "We have your request",
    text: `Someone at the shop has been asked to look at your refund first. ${NOTHING_MORE}`,
  },
  // A chargeback may pay this customer instead, so the page promises nothing.
  blocked: { tone: "stop", title: "Refunds for this order are on hold", text: ASK_THE_SHOP },
  checking: {
    tone: "wait",
    title: "We are checking your refund",
    text: `It may have been paid, and confirming that can take some days. Please do not ask for it again. ${NOTHING_MORE}`,
  },
  refused: {
    tone: "stop",
    title: "This link could not make your refund",
    text: `It paid nothing. ${ASK_THE_SHOP}`,
  },
  cancelled: {
    tone: "stop",
    title: "This link has been withdrawn",
    text: `It paid nothing. ${ASK_THE_SHOP}`,
  },
  unfinished: {
    tone: "wait",
    title: "We cannot confirm your refund yet",
    text: "It may be under way. Open this link again later: it cannot refund twice.",
  },
  stopped: {
    tone: "stop",
    title: "Your refund cannot be made just now",
    text: "We could not take your request. Try this page again later: it cannot refund twice.",
    button: "Try again",
  },
  changed: { tone: "stop", title: "This link has been replaced", text: ASK_THE_SHOP },
  expired: { tone: "stop", title: "This link has expired", text: ASK_THE_SHOP },
  missing: {
    tone: "stop",
    title: "This link does not work",
    text: `Check that it was copied whole. ${ASK_THE_SHOP}`,
  },
} satisfies Record<string, Page>;

interface Page {
  tone?: keyof typeof ICONS;
  title: string;
  text: string;
  button?: string;
}

const ICONS = {
  offer: "M10 7l-3.5 3.5L10 14M7 10.5h7a3.25 3.25 0 0 1 0 6.5h-2",
  done: "M7 12.5l3.5 3.5L17 9",
  wait: "M12 6.5V12l3.5 2.5",
  stop: "M12 7v6M12 16.5v.1",
};

const STYLE = `
:root{--page:#f3f4f8;--card:#fff;--ink:#1a1f36;--quiet:#596377;--line:#e3e8ee;--link:#4b45d1}
@media(prefers-color-scheme:dark){:root{--page:#0e1016;--card:#1b1f2a;--ink:#e8ebf2;--quiet:#a3acbf;--line:#323949;--link:#aaa7ff}}
*{box-sizing:border-box;margin:0}a{color:var(--link)}
body{padding:8vh 1rem 2rem;background:var(--page);color:var(--ink);font:1rem/1.5 system-ui,sans-serif;overflow-wrap:anywhere}
body>*{max-width:27rem;margin:0 auto 1rem;text-align:center}header{font-size:1.25rem;font-weight:600}
main{display:grid;gap:1rem;padding:2rem min(1.5rem,5vw);border:1px solid var(--line);border-radius:1rem;background:var(--card)}
svg{width:3rem;margin:auto;border-radius:50%;background:#5851e8;fill:none;stroke:#fff;stroke-width:1.75;stroke-linecap:round;stroke-linejoin:round}
.done{background:#16834a}.wait{background:#b26a00}.stop{background:#667085}
h1,p{text-wrap:balance}h1{font-size:1.25rem;font-weight:600;line-height:1.3}.amount{font-size:2.5rem;font-weight:600;line-height:1.1}
dl{border-top:1px solid var(--line);font-size:.9375rem}dt{flex:none;color:var(--quiet)}dd{text-align:right}
dl div{display:flex;justify-content:space-between;gap:1rem;padding:.6rem 0;border-bottom:1px solid var(--line)}
button{width:100%;padding:.85rem;border:0;border-radius:.6rem;background:#5851e8;color:#fff;font:inherit;font-weight:600;cursor:pointer}
footer{display:grid;gap:.5rem;color:var(--quiet);font-size:.875rem}`;

export const PRIVATE = { "referrer-policy": "no-referrer", "x-robots-tag": "noindex" };

// No form-action: Chromium applies it to each redirect, and the shop may redirect onward to anywhere.
const POLICY = [
  "default-src 'none'",
  `style-src 'sha256-${createHash("sha256").update(STYLE).digest("base64")}'`,
  "img-src data:",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join("; ");

export function formPage(
  statusCode: number,
  name: keyof typeof PAGES,
  { currency, sandbox }: Policy,
  opened?: OpenedLink,
): Reply {
  const { tone = "offer", title, text, button }: Page = PAGES[name];
  const { form, link } = opened ?? {};
  const home = form && new URL(form.terms.retok);
  const shop = home && escaped(form.page?.shopName ?? home.host);
  const facts = Object.entries({
    For: form?.page?.description,
    Reference: form?.terms.request.reference,
    [name === "expired" ? "Link ended" : "Link ends"]:
      link && (button || name === "expired") && timeOf(link.expiresAt),
  }).flatMap(([label, value]) =>
    value ? `<div><dt>${label}</dt><dd><bdi>${escaped(value)}</bdi></dd></div>` : [],
  );

  const body = [
    '<!doctype html><html lang="en-GB"><head><meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">',
    `<title>${title}${shop ? ` · ${shop}` : ""}</title><style>${STYLE}</style></head><body>`,
    shop && `<header><bdi>${shop}</bdi></header>`,
    `<main><svg class="${tone}" viewBox="0 0 24 24" aria-hidden="true"><path d="${ICONS[tone]}"/></svg>`,
    `<h1>${title}</h1>`,
    form && `<p class="amount">${displayMoney(form.terms.request.amount, currency)}</p>`,
    facts.length > 0 && `<dl>${facts.join("")}</dl>`,
    `<p>${text}</p>`,
    sandbox && "<p><strong>This is a sandbox: no money moves.</strong></p>",
    // With no action, the form posts to this page's own address, token and all.
    button && `<form method="post"><button>${button}</button></form>`,
    "</main><footer><p>This page never asks for card details or a password.</p>",
    // Not `retok` itself, which the shop takes to mean that the refund was paid.
    home && `<p><a href="${escaped(home.origin)}/">Back to ${escaped(home.host)}</a></p>`,
    "</footer></body></html>",
  ]
    .filter(Boolean)
    .join("\n");
  const headers = {
    ...PRIVATE,
    "content-type": "text/html; charset=utf-8",
    "content-security-policy": POLICY,
  };
  return { statusCode, headers, body };
}

/** With no script, the page cannot know the customer's zone. */
function timeOf(time: number): string {
  return `${new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short", timeZone: "UTC" })} UTC`;
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
