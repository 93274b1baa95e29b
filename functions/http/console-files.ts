import { readFile } from "node:fs/promises";
import type { Reply } from "./call.ts";

const TYPES: Record<string, string> = { html: "text/html", js: "text/javascript", css: "text/css" };

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join("; ");

/** The build puts the console's files beside the bundle. */
export async function consoleFile(extension: string): Promise<Reply> {
  const body = await readFile(new URL(`./console.${extension}`, import.meta.url), "utf8");
  const headers = {
    "content-type": `${TYPES[extension]}; charset=utf-8`,
    "content-security-policy": POLICY,
    "referrer-policy": "no-referrer",
  };
  return { statusCode: 200, headers, body };
}
