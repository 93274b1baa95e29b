// The pieces that the OpenAPI document is made of, from the schemas that the routes use.
import * as z from "zod/mini";
import type { Input } from "./fields.ts";
import { intentInput, refundInput } from "./inputs.ts";
import {
  acknowledgeInput,
  batchInput,
  blockInput,
  cancelInput,
  findingInput,
  formInput,
  noteInput,
  outsideInput,
  payInput,
  restoredInput,
  unblockInput,
} from "./on-demand-inputs.ts";
import { PROBLEMS, type ProblemCode } from "./problems.ts";
import { REPLY_SCHEMAS } from "./reply-schemas.ts";

type AnyInput = Input<z.core.$ZodShape>;

export const INPUTS = {
  IntentRequest: intentInput,
  Approval: payInput,
  Cancellation: cancelInput,
  RestoredIntent: restoredInput,
  RefundRequest: refundInput,
  Acknowledgement: acknowledgeInput,
  Note: noteInput,
  Block: blockInput,
  Unblock: unblockInput,
  BatchReport: batchInput,
  Resolution: findingInput,
  OutsideRefund: outsideInput,
  FormRequest: formInput,
};
export const STRING = { type: "string" };

export const WITH_BODY: ProblemCode[] = [
  "invalid_request",
  "payload_too_large",
  "unsupported_media_type",
  "forbidden",
];
const ANY_ROUTE: ProblemCode[] = ["unauthorized", "internal_error", "store_unavailable", "not_configured"];

export function schemas(): object {
  const registry = z.registry<{ id: string }>();
  for (const [id, schema] of Object.entries(REPLY_SCHEMAS)) registry.add(schema, { id });
  // Read as inputs, replies are left open to fields that a later release adds.
  const replies = z.toJSONSchema(registry, { io: "input", uri: (id) => ref(id).$ref }).schemas;
  const inputs = Object.entries(INPUTS).map(([id, input]) => [id, inputSchema(input)] as const);
  const all = [...Object.entries(replies), ...inputs];
  return Object.fromEntries(all.map(([id, { $schema, $id, ...schema }]) => [id, schema]));
}

function inputSchema({ schema, rules }: AnyInput): z.core.JSONSchema.BaseSchema {
  const generated = z.toJSONSchema(schema);
  for (const [name, property] of Object.entries(generated.properties ?? {})) {
    Object.assign(property, { description: rules[name] });
  }
  return generated;
}

export function query(input: AnyInput): object[] {
  return Object.entries(inputSchema(input).properties ?? {}).map(([name, schema]) => {
    return { in: "query", name, description: input.rules[name], schema };
  });
}

export function get(
  name: keyof typeof REPLY_SCHEMAS,
  summary: string,
  parameters: object[],
  codes: ProblemCode[],
): object {
  const responses = { 200: reply("As it stands now.", name), ...problems(codes) };
  return { get: { operationId: `get${name}`, summary, parameters, responses } };
}

/** A change that answers 200 with the record as it then stands. */
export function post(
  operationId: string,
  summary: string,
  [input, output]: [keyof typeof INPUTS, keyof typeof REPLY_SCHEMAS],
  parameters: object[],
  codes: ProblemCode[],
): object {
  const responses = { 200: reply("As it stands now.", output), ...problems([...WITH_BODY, ...codes]) };
  return { post: { operationId, summary, parameters, requestBody: body(input), responses } };
}

export function problems(own: ProblemCode[], schema: "Problem" | "IntentProblem" = "Problem"): object {
  const content = { "application/problem+json": { schema: ref(schema) } };
  const lines = new Map<number, string>();
  for (const code of new Set([...own, ...ANY_ROUTE])) {
    const [status, detail] = PROBLEMS[code];
    lines.set(status, `${lines.get(status) ?? ""}- \`${code}\`: ${detail}\n`);
  }
  return Object.fromEntries([...lines].map(([status, description]) => [status, { description, content }]));
}

export function body(name: keyof typeof INPUTS): object {
  return { required: true, content: { "application/json": { schema: ref(name) } } };
}

export function reply(description: string, name: keyof typeof REPLY_SCHEMAS): object {
  return { description, content: { "application/json": { schema: ref(name) } } };
}

export function required(place: "path" | "header", name: string): object {
  return { in: place, name, required: true, schema: STRING };
}

export function ref(name: string): { $ref: string } {
  return { $ref: `#/components/schemas/${name}` };
}
