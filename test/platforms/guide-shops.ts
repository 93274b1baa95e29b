// Two small shops, each made of docs/integration.md's own code, with the same three routes.
import { spawn } from "node:child_process";
import { vi } from "vitest";
import { codeBlocks } from "../support/examples.ts";
import { kept } from "../support/runtime.ts";
import { freePort } from "../support/servers.ts";
import { newShopFolder } from "./shop-folder.ts";

export const [NODE_EXAMPLE] = codeBlocks("integration", "js");
const [, EXPRESS_ROUTE] = codeBlocks("integration", "js");
const [PHP_EXAMPLE] = codeBlocks("integration", "php");

const EXPRESS_SHOP = `
import express from "express";
import { catchUp, onWebhook, refund } from "./refunds.js";
const app = express();
${EXPRESS_ROUTE}
app.use(express.json());
app.post("/refund", async ({ body }, response) =>
  response.send(await refund(body).then(({ status }) => status, ({ message }) => message)));
app.post("/catch-up", async (_, response) => response.send(await catchUp()));
app.listen(process.env.PORT, "127.0.0.1");`;

const PHP_SHOP = `${PHP_EXAMPLE}
$pdo = new PDO(getenv('DSN'));
if ($_SERVER['REQUEST_URI'] === '/refund-events') onWebhook($pdo);
if ($_SERVER['REQUEST_URI'] === '/catch-up') catchUp($pdo);
if ($_SERVER['REQUEST_URI'] === '/refund') {
  $form = json_decode(file_get_contents('php://input'), true);
  $fields = array_diff_key($form, ['orderNumber' => 0, 'failedRefunds' => 0]);
  try { echo refund($pdo, $form['orderNumber'], $form['failedRefunds'], $fields)['status']; }
  catch (Exception $error) { echo $error->getMessage(); }
}`;

async function startShop(program, args, files, env) {
  const options = {
    cwd: newShopFolder(files),
    env: { ...process.env, ...env },
    stdio: "ignore",
    detached: true,
  };
  const shop = spawn(program, args, options);
  // The whole group, since PHP forks its workers.
  kept({ stop: () => process.kill(-shop.pid, "SIGKILL") });
  const url = `http://127.0.0.1:${env.PORT}`;
  await vi.waitFor(() => fetch(url), 30_000);
  return url;
}

/** Each gives the shop's URL. */
export const SHOPS = {
  async Node({ db }, env) {
    const { client, connection } = db.client.config;
    const files = {
      "db.js": `import knex from "knex"; export const db = knex(${JSON.stringify({ client, connection })});`,
      "refunds.js": NODE_EXAMPLE,
      "shop.js": EXPRESS_SHOP,
    };
    return startShop(process.execPath, ["shop.js"], files, { ...env, PORT: await freePort() });
  },

  async PHP({ dsn }, env) {
    const PORT = await freePort();
    // A second worker takes the webhook while the first waits for its reply.
    const settings = { ...env, PORT, DSN: dsn, PHP_CLI_SERVER_WORKERS: "3" };
    return startShop("php", ["-S", `127.0.0.1:${PORT}`, "shop.php"], { "shop.php": PHP_SHOP }, settings);
  },
};
