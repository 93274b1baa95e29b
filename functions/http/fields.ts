// Checks the fields of a body or a query. A loose way of writing is accepted if it has only one meaning.
import * as z from "zod/mini";
import { type Field, fieldsOfBody, type Value } from "./body.ts";
import type { Call } from "./call.ts";
import { invalid } from "./problems.ts";

/** Turns a value into what the schema checks. It gives null for one that it cannot read, which is then refused. */
type Reader = (value: Value) => unknown;

export interface FieldSpec<Schema extends z.ZodMiniType = z.ZodMiniType> {
  schema: Schema;
  /** What a good value is, as said in errors and in the OpenAPI document. */
  rule: string;
  read: Reader;
}

/** The fields that a route takes, by name. */
export type Input = Record<string, FieldSpec>;

export type Parsed<I extends Input> = z.output<z.ZodMiniObject<{ [Name in keyof I]: I[Name]["schema"] }>>;

const asText: Reader = (value) =>
  // Half a surrogate pair has no UTF-8 form, so it could not be stored as it was sent.
  value.type === "text" && !/\p{Cs}/u.test(value.text) ? value.text : null;

const asWhole: Reader = (value) => ("text" in value && /^\d+$/.test(value.text) ? Number(value.text) : null);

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

export function field<Schema extends z.ZodMiniType>(
  schema: Schema,
  rule: string,
  read = asText,
): FieldSpec<Schema> {
  return { schema, rule, read };
}

export function optional<Schema extends z.ZodMiniType>(
  spec: FieldSpec<Schema>,
): FieldSpec<z.ZodMiniOptional<Schema>> {
  return { ...spec, schema: z.optional(spec.schema) };
}

export function stringUpTo(maxLength: number): z.ZodMiniString<string> {
  return z.string().check(z.minLength(1), z.maxLength(maxLength));
}

export function text(maxLength: number, meaning: string, read = asText): FieldSpec<z.ZodMiniString<string>> {
  return field(stringUpTo(maxLength), `${meaning} Give a string of up to ${maxLength} characters.`, read);
}

export function whole(min: number, max: number, rule: string): FieldSpec<z.ZodMiniNumberFormat> {
  return field(z.int().check(z.gte(min), z.lte(max)), rule, asWhole);
}

export function readBody<I extends Input>({ event }: Pick<Call, "event">, input: I): Parsed<I> {
  return parseFields(fieldsOfBody(event), input);
}

/** No message quotes a value, so none can echo a secret. */
export function parseFields<I extends Input>(fields: Field[], input: I): Parsed<I> {
  const specs = Object.entries(input);
  const errors = new Map<string, string>();
  const values = new Map<string, unknown>();

  for (const [given, value] of fields) {
    const [name, spec] = specs.find(([candidate]) => fold(candidate) === fold(given)) ?? [];
    if (fold(given) === "merchantid") errors.set(given, "Leave it out: the service holds the merchant ID.");
    else if (!name)
      errors.set(given, `There is no such field. The fields are ${Object.keys(input).join(", ")}.`);
    else if (values.has(name)) errors.set(name, "It is given twice. Give it once.");
    else values.set(name, value.type === "absent" ? undefined : spec?.read(value));
  }

  const parsed: Record<string, unknown> = {};
  for (const [name, { schema, rule }] of specs) {
    const value = values.get(name);
    const { success, data } = schema.safeParse(value);
    if (!success && !errors.has(name))
      errors.set(name, value === undefined ? `It is required. ${rule}` : rule);
    if (data !== undefined) parsed[name] = data;
  }
  if (errors.size > 0) throw invalid(...errors);
  return parsed as Parsed<I>;
}

function fold(name: string): string {
  return name.trim().replaceAll("_", "").toLowerCase();
}
