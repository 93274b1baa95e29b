// A form is a refund whose terms a storefront fixes in advance, for a customer to confirm by pressing a link.
// It is stored as an intent with the status `offered`, and a record of the links that were issued for it.
import { createHmac } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { sha256 } from "../../common/hash.ts";
import { checkKey } from "../create/key-binding.ts";
import { checkMaxRefund } from "../create/limits.ts";
import { askerOf, type Refusal, refuse, type Submission } from "../create/submission.ts";
import type { Client } from "../ledger/client.ts";
import type { Intent } from "../ledger/intent.ts";
import type { Form, FormLink } from "../ledger/records.ts";
import { attemptsOf, decisiveAttempt, type Sale } from "../ledger/sale.ts";
import type { PayingPorts, Ports } from "../ports.ts";
import { readSale } from "../records/sales.ts";
import { readOr, update } from "../records/update.ts";
import { intentFor, save, withStanding } from "./record.ts";

const ID_LENGTH = 32;
const KEPT_LINKS = 10;

export interface Offer {
  apiKey: string;
  retok: string;
  retnotok: string;
  page: Form["page"];
  lifeMs: number;
}

export interface OpenedLink {
  form: Form;
  link: FormLink;
}

/** A link, with the clients whose link it is. */
export interface Visit extends OpenedLink {
  client: Client;
  onBehalfOf?: Client;
}

/** Sends nothing. A repeat gives the same link while that lives, and a new one for the same refund after. */
export async function createForm(
  deps: PayingPorts,
  submission: Submission,
  offer: Offer,
): Promise<{ kind: "link"; token: string; expiresAt: number; intentId: string } | Refusal> {
  const { client, onBehalfOf, request } = submission;
  const refusal = (await checkMaxRefund(deps, submission)) ?? (await checkKey(deps, submission));
  if (refusal) return refusal;

  const sale = await readSale(deps, request.crossReference);
  const before = intentFor(deps, sale, askerOf(submission));
  const existing = decisiveAttempt(attemptsOf(sale.refunds, before));
  const reused = refuse("idempotency_key_reused", { existing });
  if (existing?.cancelled) return refuse("cancelled", { existing });
  const fixed = existing?.request ?? (hasBeenAccepted(before) ? before.request : request);
  const issued = isDeepStrictEqual(fixed, request) && (await issueLink(deps, submission, offer));
  if (!issued) return reused;

  const { expiresAt } = issued.link;
  const start = offerOf(deps, sale, { ...issued, client, onBehalfOf });
  const intent = await save(deps, start, sale, (current, latest) => {
    const isUpToDate = isDeepStrictEqual(current.request, request) && current.linkExpiresAt === expiresAt;
    if (hasBeenAccepted(current) || (isUpToDate && !current.declined)) return current;
    const terms = {
      hand: "link",
      request,
      linkExpiresAt: expiresAt,
      handOver: null,
      declined: null,
    } as const;
    return withStanding(deps, { ...current, ...terms }, latest, { actor: client.name, event: "offered" });
  });
  const isOffered = isDeepStrictEqual(intent.request, request);
  return isOffered ? { kind: "link", token: issued.token, expiresAt, intentId: intent.id } : reused;
}

function hasBeenAccepted({ hand, handOver, declined }: Intent): boolean {
  return hand === "intent" || (handOver !== null && declined === null);
}

/** A link's intent. One that release 0.2 issued has none until it is first used. */
export function offerOf(deps: Ports, sale: Sale, { form, link, client, onBehalfOf }: Visit): Intent {
  const { idempotencyKey, terms } = form;
  const asker = askerOf({ client, onBehalfOf, idempotencyKey, request: terms.request });
  const intent = intentFor(deps, sale, { ...asker, hand: "link" });
  if (intent.revision > 0) return intent;
  const action = { actor: client.name, event: "offered" } as const;
  return withStanding(deps, { ...intent, linkExpiresAt: link.expiresAt }, sale, action);
}

/** Undefined if a link with other terms can still be pressed. */
async function issueLink(
  deps: Ports,
  { client, idempotencyKey, request, onBehalfOf }: Submission,
  { apiKey, retok, retnotok, page, lifeMs }: Offer,
): Promise<(OpenedLink & { token: string }) | undefined> {
  const id = sha256(`${client.name}#${idempotencyKey}`).slice(0, ID_LENGTH);
  const terms = { request, onBehalfOf: onBehalfOf?.name ?? null, retok, retnotok };
  const blank: Form = {
    kind: "form",
    id,
    revision: 0,
    idempotencyKey,
    terms,
    salt: deps.chance.token(),
    links: [],
  };
  const keyHash = sha256(apiKey);
  const now = deps.clock.now();
  // The API key is not stored, so the table alone cannot give a token back.
  const tokenOf = ({ salt }: Form, expiresAt: number): string =>
    id + createHmac("sha256", apiKey).update(`${salt}#${expiresAt}`).digest("base64url");
  const mayPay = (link: FormLink): boolean => now < link.expiresAt && !link.refused;
  const isLive = (link: FormLink): boolean => link.keyHash === keyHash && mayPay(link);

  const form = await update(deps, await readOr(deps, blank), (current) => {
    const same = isDeepStrictEqual(current.terms, terms);
    // A form can be corrected once none of its links can pay, and the old ones then go.
    if (!same && current.links.some(mayPay)) return current;
    if (current.links.some(isLive))
      return JSON.stringify(current.page) === JSON.stringify(page) ? current : { ...current, page };
    const expiresAt = now + lifeMs;
    const link = { tokenHash: sha256(tokenOf(current, expiresAt)), keyHash, expiresAt };
    return { ...current, terms, page, links: [...(same ? current.links : []), link].slice(-KEPT_LINKS) };
  });
  const link = form && isDeepStrictEqual(form.terms, terms) && form.links.find(isLive);
  return link ? { form, link, token: tokenOf(form, link.expiresAt) } : undefined;
}

export async function openLink({ store }: Ports, token: string): Promise<OpenedLink | undefined> {
  if (!/^[\w-]{75}$/.test(token)) return undefined;
  const form = await store.read("form", token.slice(0, ID_LENGTH));
  const link = form?.links.find(({ tokenHash }) => tokenHash === sha256(token));
  return form && link && { form, link };
}
