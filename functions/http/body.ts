// Turns a body or a query string into fields. It keeps what `JSON.parse` would lose, so that it can be checked.
import { type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import type { HttpEvent } from "./call.ts";
import { invalid, Problem } from "./problems.ts";

const MAX_BODY_BYTES = 16 * 1024;
const FORM = "application/x-www-form-urlencoded";
const NOT_UTF8 = "It is not UTF-8. Save or encode it as UTF-8.";
const GARBLED =
  "It holds the replacement character U+FFFD, which is what text that was not UTF-8 turns into. Remove that character, or encode the text as UTF-8.";

/** A number is kept as it was written, since `12.00` is not `12`. An object keeps any name that is repeated. */
export type Value =
  | { type: "text" | "number" | "boolean"; text: string }
  | { type: "object"; fields: Field[] }
  | { type: "absent" | "other" };

export type Field = [name: string, value: Value];

export function fieldsOfBody({ body = "", isBase64Encoded, headers }: HttpEvent): Field[] {
  const bytes = Buffer.from(body, isBase64Encoded ? "base64" : "utf8");
  if (bytes.length > MAX_BODY_BYTES) throw new Problem("payload_too_large");
  if (bytes.length === 0) return [];

  const type = headers["content-type"]?.split(";")[0]?.trim().toLowerCase() || FORM;
  if (type !== FORM && !/^application\/([\w.-]+\+)?json$/.test(type)) {
    throw new Problem("unsupported_media_type");
  }
  const text = decode(bytes).trim();
  if (text.includes("\0")) throw invalid(["body", NOT_UTF8]);
  // `curl -d` labels JSON as a form.
  if (type === FORM && !/^[{[]/.test(text)) return fieldsOfForm(text);
  // A caller who writes U+FFFD as the escape \ufffd means it.
  return text.includes("\ufffd") ? refuseGarbled(fieldsOfJson(text)) : fieldsOfJson(text);
}

/** API Gateway decodes a JSON body before we see it, so a byte that was not UTF-8 shows only as U+FFFD. */
function refuseGarbled(fields: Field[]): Field[] {
  const [name] = fields.find((field) => JSON.stringify(field).includes("\ufffd")) ?? [];
  if (name !== undefined) throw invalid([name, GARBLED]);
  return fields;
}

/** PowerShell saves files as UTF-16, with a byte-order mark. */
function decode(bytes: Buffer): string {
  return bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf16le" : "utf8");
}

export function fieldsOfForm(text: string): Field[] {
  const fields: Field[] = [];
  const groups = new Map<string, Field[]>();
  for (const [name, content] of new URLSearchParams(text)) {
    const value = textValue(content);
    const [, group, member] = /^([^[]+)\[([^[\]]*)\]$/.exec(name) ?? [];
    if (group === undefined || member === undefined) {
      fields.push([name, value]);
      continue;
    }
    const members = groups.get(group) ?? [];
    if (members.length === 0) fields.push([group, { type: "object", fields: members }]);
    members.push([member, value]);
    groups.set(group, members);
  }
  return refuseGarbled(fields);
}

function fieldsOfJson(text: string): Field[] {
  const errors: ParseError[] = [];
  let root: Node | undefined;
  try {
    root = parseTree(text, errors, { disallowComments: true });
  } catch {
    throw invalid(["body", "It is nested too deeply. Send one flat JSON object."]);
  }
  const [first] = errors;
  if (first) {
    const cause = printParseErrorCode(first.error)
      .replace(/\B[A-Z]/g, " $&")
      .toLowerCase();
    const advice = "Use straight double quotes, no comments and no trailing comma.";
    throw invalid(["body", `It is not valid JSON: ${cause} at character ${first.offset + 1}. ${advice}`]);
  }
  const value = jsonValue(root, text, 0);
  if (value.type !== "object") throw invalid(["body", "Send one JSON object."]);
  return value.fields;
}

function jsonValue(node: Node | undefined, source: string, depth: number): Value {
  const children = node?.children ?? [];
  // PHP encodes an empty map as [].
  if (!node || node.type === "null" || (node.type === "array" && children.length === 0)) {
    return { type: "absent" };
  }
  if (node.type === "string") return textValue(node.value);
  if (node.type === "number" || node.type === "boolean")
    return { type: node.type, text: source.slice(node.offset, node.offset + node.length) };
  if (node.type !== "object" || depth > 1) return { type: "other" };
  const fields = children.map(
    ({ children: [name, value] = [] }): Field => [name?.value, jsonValue(value, source, depth + 1)],
  );
  return { type: "object", fields };
}

function textValue(content: string): Value {
  const text = content.trim();
  return text === "" ? { type: "absent" } : { type: "text", text };
}
