// Checks fields against a schema, after forgiving the spellings that can mean only one thing.
import type * as z from "zod/mini";
import type { Field, Value } from "./body.ts";
import { invalid } from "./problems.ts";

/** How a field's value is read. Whatever a reader cannot read comes back as null, to be refused. */
export type Reader = (value: Value) => unknown;

const asText: Reader = (value) =>
  // Half a surrogate pair has no UTF-8 form, so it could not be stored as it was sent.
  value.type === "text" && !/\p{Cs}/u.test(value.text) ? value.text : null;

export const asWhole: Reader = (value) =>
  "text" in value && /^\d+$/.test(value.text) ? Number(value.text) : null;

export const asBoolean: Reader = (value) =>
  "text" in value && /^(true|false)$/.test(value.text) ? value.text === "true" : null;

/** A number past 2^53 may have been rounded by its sender, into some other sale's reference. */
export const asTextOrWhole: Reader = (value) =>
  value.type === "number" && Number.isSafeInteger(asWhole(value)) ? value.text : asText(value);

/** A number or a boolean is read as it was written, as in a form. */
export const asLabel: Reader = (value) =>
  value.type === "number" || value.type === "boolean" ? value.text : asText(value);

export const asTextMap: Reader = (value) => {
  if (value.type !== "object") return null;
  const names = value.fields.map(([name]) => name);
  if (new Set(names).size < names.length || names.includes("__proto__")) return null;
  const given = value.fields.filter(([, member]) => member.type !== "absent");
  return Object.fromEntries(given.map(([name, member]) => [name, asLabel(member)]));
};

export interface Input<Shape extends z.core.$ZodShape> {
  schema: z.ZodMiniObject<Shape, z.core.$strict>;
  /** For each field: what a good value is, as said in errors and in the OpenAPI document. */
  rules: Record<keyof Shape, string>;
  readers?: Partial<Record<keyof Shape, Reader>>;
}

/** No message quotes a value, so none can echo a secret. */
export function parseFields<Shape extends z.core.$ZodShape>(
  fields: Field[],
  { schema, rules, readers }: Input<Shape>,
): z.output<Input<Shape>["schema"]> {
  const known = Object.keys(rules);
  const errors = new Map<string, string>();
  const values = new Map<string, unknown>();

  for (const [given, value] of fields) {
    const name = known.find((candidate) => fold(candidate) === fold(given));
    if (fold(given) === "merchantid") errors.set(given, "Leave it out: the service holds the merchant ID.");
    else if (!name) errors.set(given, `There is no such field. The fields are ${known.join(", ")}.`);
    else if (values.has(name)) errors.set(name, "It is given twice. Give it once.");
    else values.set(name, value.type === "absent" ? undefined : (readers?.[name] ?? asText)(value));
  }

  const result = schema.safeParse(Object.fromEntries(values));
  for (const { path } of result.error?.issues ?? []) {
    const name = String(path[0]);
    const missing = values.get(name) === undefined ? "It is required. " : "";
    if (!errors.has(name)) errors.set(name, `${missing}${rules[name]}`);
  }
  if (!result.success || errors.size > 0) throw invalid(...errors);
  return result.data;
}

function fold(name: string): string {
  return name.trim().replaceAll("_", "").toLowerCase();
}
