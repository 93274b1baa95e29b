// Virtual time, seeded chance, and actors that can crash or stall between any two steps.

const MOST_STEPS = 100_000;

export function createWorld(seed) {
  let state = seed;
  // mulberry32
  const random = () => {
    state = (state + 0x6d2b79f5) | 0;
    let t = Math.imul(state ^ (state >>> 15), 1 | state);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
  const events = [];
  // Each schedule scales each kind of fault differently, so that some have few enough faults to get far.
  const faultScales = new Map();
  let tokens = 0;

  const world = {
    now: Date.UTC(2030, 0, 1, 12),
    faultsAreOn: true,
    random,
    between: (low, high) => low + Math.floor(random() * (high - low + 1)),
    pick: (list) => list[Math.floor(random() * list.length)],
    chance: (probability) => random() < probability,

    /** Whether this kind of fault happens now. */
    isFaulty(fault, rate) {
      if (!faultScales.has(fault)) faultScales.set(fault, world.pick([0, 0.3, 1, 3]));
      return world.faultsAreOn && random() < rate * faultScales.get(fault);
    },

    after(ms, run) {
      const event = { at: world.now + Math.max(0, Math.round(ms)), run };
      events.splice(events.findLastIndex(({ at }) => at > event.at) + 1, 0, event);
      return event;
    },

    actor() {
      let frozenUntil = 0;
      const actor = {
        crashed: false,
        hasStalled: false,
        /** It crashed, stalled or got an error, so the auditor excuses work that it left unfinished. */
        metFault: false,
        resume(ms, run) {
          return world.after(ms, () => {
            if (actor.crashed) return;
            if (world.now < frozenUntil) actor.resume(frozenUntil - world.now, run);
            else run();
          });
        },
        /** Waits for something outside the process, which is where a fault can happen. */
        step(ms = world.between(1, 20)) {
          if (world.isFaulty("crash", 0.01)) actor.crashed = actor.metFault = true;
          if (world.isFaulty("stall", 0.015)) {
            actor.hasStalled = actor.metFault = true;
            frozenUntil = world.now + world.between(2000, 150_000);
          }
          return new Promise((resolve) => actor.resume(ms, resolve));
        },
        clock: {
          now: () => world.now,
          sleep: (ms) => actor.step(ms),
          within: (ms, work) =>
            new Promise((resolve, reject) => {
              const timer = actor.resume(ms, () => reject(new Error("Out of time")));
              work.then(resolve, reject).finally(() => {
                timer.run = undefined;
              });
            }),
        },
        chance: { fraction: random, token: () => `t${++tokens}` },
      };
      return actor;
    },

    async run() {
      for (let steps = 0; events.length > 0; steps++) {
        if (steps === MOST_STEPS) return "The schedule never finished";
        const { at, run } = events.pop();
        if (!run) continue;
        world.now = at;
        run();
        // Lets the woken actor run on to its next step.
        await new Promise(setImmediate);
      }
    },
  };
  return world;
}
