// The least that a recorded refund can cost: two unsigned writes and one gateway call.
const { request } = process.getBuiltinModule("node:http");

function post(url, headers, body) {
  return new Promise((resolve, reject) => {
    const read = (response) => {
      const chunks = [];
      response.on("data", (chunk) => chunks.push(chunk));
      response.on("end", () =>
        (response.statusCode === 200 ? resolve : reject)(Buffer.concat(chunks).toString()),
      );
    };
    request(url, { method: "POST", headers }, read).on("error", reject).end(body);
  });
}

function put(id, state) {
  const headers = {
    "content-type": "application/x-amz-json-1.0",
    "x-amz-target": "DynamoDB_20120810.PutItem",
    "x-amz-date": "20300101T000000Z",
    authorization: "AWS4-HMAC-SHA256 Credential=local, SignedHeaders=host, Signature=0",
  };
  const Item = { id: { S: id }, state: { S: state } };
  return post(process.env.AWS_ENDPOINT_URL_DYNAMODB, headers, JSON.stringify({ TableName: "recipe", Item }));
}

export async function handler({ body, headers }) {
  const { crossReference, amount } = JSON.parse(body);
  await put(headers["idempotency-key"], "pending");
  const reply = await post(
    process.env.NETPG_URL,
    {},
    `merchantid=0000018&amount=${amount}&crossreference=${crossReference}`,
  );
  await put(headers["idempotency-key"], reply);
  return { statusCode: reply.startsWith("SUCCESS:") ? 201 : 500, body: "{}" };
}
