import { sha256 } from "../common/hash.ts";
import { invalid } from "./problems.ts";
import { listQuery } from "./queries.ts";

/** A position and a checksum. The checksum only catches mistakes: a cursor grants nothing. */
export function cursorAt(position: string, scope: string): string {
  const checksum = sha256(`${position}${scope}`).slice(0, 12);
  return Buffer.from(`${position}|${checksum}`).toString("base64url");
}

export function positionIn(cursor: string, scope: string): string {
  const [position = ""] = Buffer.from(cursor, "base64url").toString().split("|");
  const valid = /^[\dT:.-]{23}Z#[a-z0-9]+$/.test(position) && cursorAt(position, scope) === cursor;
  if (!valid) throw invalid(["cursor", listQuery.cursor.rule]);
  return position;
}
