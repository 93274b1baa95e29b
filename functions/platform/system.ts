import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Chance, Clock } from "../refunds/ports.ts";

export const clock: Clock = {
  now: () => Date.now(),
  sleep: (ms) => sleep(Math.max(0, ms)),
  within: (ms, work) =>
    new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error("Out of time")), Math.max(0, ms));
      work.then(resolve, reject).finally(() => clearTimeout(timer));
    }),
};

export const chance: Chance = {
  fraction: () => Math.random(),
  token: () => randomBytes(10).toString("hex"),
};
