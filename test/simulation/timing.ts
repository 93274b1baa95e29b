export const MINUTE = 60_000;

export const ignore = () => {};

/** With this probability, acts now, just as a run of the sender begins, or much later. Errors are ignored. */
export function maybeLater(world, probability, act) {
  if (!world.chance(probability)) return;
  const toNextRun = MINUTE - (world.now % MINUTE);
  const ms = world.pick([0, toNextRun, toNextRun + MINUTE, world.between(0, 5 * MINUTE), 95 * MINUTE]);
  world.after(ms + world.between(0, 400), () => Promise.resolve(act()).catch(ignore));
}
