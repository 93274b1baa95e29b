import { fork } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { LOCAL_AWS_ENVIRONMENT } from "../../tools/local/aws-environment.ts";

// Run as plain JavaScript, since loading Node's type stripper would add to the memory measured.
const HOST = readFileSync(new URL("lambda-host.ts", import.meta.url), "utf8");

/** A cold function with nothing but `env`. Its first invocation includes the import. */
export async function startLambda(bundle, env, timeoutMs = 27_000) {
  const child = fork("-", [bundle], {
    env: { ...LOCAL_AWS_ENVIRONMENT, ...env },
    execArgv: ["--input-type=module"],
    stdio: ["pipe", "pipe", "pipe", "ipc"],
  });
  child.stdin.end(HOST);
  const output = [];
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => output.push(chunk));
  await once(child, "message");

  const waiting = new Map();
  child.on("message", (reply) => waiting.get(reply.id)(reply));
  return {
    lines: () =>
      (
        Buffer.concat(output)
          .toString()
          .match(/^\{.*\}$/gm) ?? []
      ).map((line) => JSON.parse(line)),
    stop: () => child.kill("SIGKILL"),
    async invoke(event = {}) {
      const id = waiting.size + 1;
      const reply = await new Promise((resolve) => {
        waiting.set(id, resolve);
        child.send({ id, event, timeoutMs });
      });
      if (reply.error) throw new Error(reply.error);
      return reply;
    },
  };
}

export function httpEvent(path, key, body, idempotencyKey = randomUUID()) {
  const [rawPath, rawQueryString = ""] = path.split("?");
  return {
    version: "2.0",
    rawPath,
    rawQueryString,
    headers: {
      authorization: `Bearer ${key}`,
      "content-type": "application/json",
      "idempotency-key": idempotencyKey,
    },
    body: body && JSON.stringify(body),
    isBase64Encoded: false,
    requestContext: { requestId: randomUUID(), http: { method: body ? "POST" : "GET" } },
  };
}
