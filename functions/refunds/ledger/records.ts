import type { CaseKind, CaseState, Delivery, Refund, Status } from "./refund.ts";

export type Totals = Record<Status, { count: number; amount: number }>;

export interface CaseLine {
  id: string;
  crossReference: string;
  amount: number;
  currency: string;
  kind: CaseKind;
  state: CaseState;
  ageMs: number;
}

/** Something to tell operators that is not about one refund. */
export type News =
  | { type: "paused"; at: number }
  | { type: "receiver_dead"; client: string; refundId: string; cause: string }
  | {
      type: "summary";
      day: string;
      currency: string;
      totals: Totals;
      cases: CaseLine[];
      part: number;
      parts: number;
    };

/** News, stored until it is delivered. Its ID names the event, so it is posted once. */
export interface Notice {
  kind: "notice";
  id: string;
  revision: number;
  news: News;
  delivery: Delivery | null;
}

export interface Pause {
  kind: "pause";
  id: string;
  revision: number;
  recentUnknowns: { id: string; at: number }[];
  /** Set from the pause's start until a probe lifts it. */
  until: number | null;
  /** The start of a pause whose notice has not been posted yet. */
  unannouncedAt: number | null;
}

interface SummaryMark {
  kind: "summary";
  id: string;
  revision: number;
  lastDay: string;
}

export interface Records {
  refund: Refund;
  notice: Notice;
  pause: Pause;
  summary: SummaryMark;
}

export type AnyRecord = Records[keyof Records];
