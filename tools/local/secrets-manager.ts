import { createServer } from "node:http";
import { listen, type Running, readBody } from "./listen.ts";

/** The two calls of Secrets Manager's protocol that this project makes, over `secrets`. */
export function startSecretsManager(secrets: Map<string, string>): Promise<Running> {
  const answer = (target: unknown, body: string): [status: number, reply: object] => {
    const { SecretId, SecretString }: { SecretId: string; SecretString: string } = JSON.parse(body);
    if (target === "secretsmanager.PutSecretValue") {
      secrets.set(SecretId, SecretString);
      return [200, { Name: SecretId }];
    }
    if (target !== "secretsmanager.GetSecretValue") return [400, { __type: "UnknownOperationException" }];
    if (!secrets.has(SecretId)) return [400, { __type: "ResourceNotFoundException" }];
    return [200, { Name: SecretId, SecretString: secrets.get(SecretId) }];
  };

  const server = createServer(async (request, response) => {
    const [status, reply] = await readBody(request)
      .then((body) => answer(request.headers["x-amz-target"], body.toString()))
      .catch((): [number, object] => [400, { __type: "SerializationException" }]);
    response.writeHead(status, { "content-type": "application/x-amz-json-1.1" }).end(JSON.stringify(reply));
  });
  return listen(server);
}
