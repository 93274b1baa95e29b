// Throwaway PostgreSQL and MariaDB servers, each on a free loopback port and with its data in a temporary folder.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, globSync } from "node:fs";
import { delimiter, join } from "node:path";
import knex from "knex";
import { vi } from "vitest";
import { kept, scratch } from "../support/runtime.ts";
import { freePort } from "../support/servers.ts";

/** Debian keeps the servers' programs off a user's PATH. */
function findProgram(name, debianPackage) {
  const folders = [
    ...process.env.PATH.split(delimiter),
    "/usr/sbin",
    ...globSync("/usr/lib/postgresql/*/bin"),
  ];
  const found = folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
  if (!found) throw new Error(`These tests need ${name}. On Debian, install ${debianPackage}.`);
  return found;
}

/** Neither server will run as root, so root runs them as nobody. */
function newHome() {
  const cwd = scratch();
  if (process.getuid() !== 0) return { cwd };
  const [uid, gid] = ["-u", "-g"].map((flag) => Number(execFileSync("id", [flag, "nobody"])));
  chownSync(cwd, uid, gid);
  return { cwd, uid, gid };
}

async function startServer(program, args, home, stopSignal, { client, ...connection }) {
  const server = spawn(program, args, { ...home, stdio: ["ignore", "ignore", "pipe"] });
  const closed = once(server, "close");
  let log = "";
  server.stderr.on("data", (chunk) => (log += chunk));
  kept({ stop: () => server.kill(stopSignal) && closed });

  const db = knex({ client, connection, log: { warn() {} } });
  kept({ stop: () => db.destroy() });
  await vi
    .waitFor(() => db.raw("SELECT 1"), { timeout: 60_000, interval: 200 })
    .catch((cause) => Promise.reject(new Error(`${program} did not start:\n${log}`, { cause })));
  return { db, ...connection };
}

async function startPostgres() {
  const [home, port] = [newHome(), await freePort()];
  const initdb = ["-D", "data", "-U", "shop", "--auth=trust", "--no-sync", "--no-locale", "--encoding=UTF8"];
  execFileSync(findProgram("initdb", "postgresql"), initdb, home);
  const args = ["-D", "data", "-h", "127.0.0.1", "-p", String(port), "-k", "", "-F"];
  const connection = { client: "pg", host: "127.0.0.1", port, user: "shop", database: "postgres" };
  const server = await startServer(findProgram("postgres", "postgresql"), args, home, "SIGINT", connection);
  return {
    ...server,
    typeorm: "postgres",
    dsn: `pgsql:host=127.0.0.1;port=${port};dbname=postgres;user=shop`,
  };
}

async function startMariadb() {
  const [home, port] = [newHome(), await freePort()];
  const data = ["--no-defaults", `--datadir=${home.cwd}/data`];
  const install = [...data, "--auth-root-authentication-method=normal"];
  execFileSync(findProgram("mariadb-install-db", "mariadb-server"), install, home);
  const args = [...data, "--bind-address=127.0.0.1", `--port=${port}`, `--socket=${home.cwd}/socket`];
  const connection = { client: "mysql2", host: "127.0.0.1", port, user: "root", database: "test" };
  const server = await startServer(
    findProgram("mariadbd", "mariadb-server"),
    args,
    home,
    "SIGKILL",
    connection,
  );
  return { ...server, typeorm: "mariadb", dsn: `mysql:host=127.0.0.1;port=${port};dbname=test;user=root` };
}

/** Each gives a Knex instance as `db`, and what TypeORM and PDO need to connect. */
export const DATABASES = { PostgreSQL: startPostgres, MariaDB: startMariadb };
