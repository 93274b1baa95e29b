// Hosts one bundle in a process of its own, and times it. Started by lambda.ts.
let handler = null;

process.on("message", async ({ id, event, timeoutMs }) => {
  const startedAt = performance.now();
  try {
    handler ??= (await import(process.argv[2])).handler;
    const deadline = Date.now() + timeoutMs;
    const result = await handler(event, {
      awsRequestId: String(id),
      getRemainingTimeInMillis: () => deadline - Date.now(),
    });
    process.send({
      id,
      result,
      ms: performance.now() - startedAt,
      peakMb: process.resourceUsage().maxRSS / 1024,
    });
  } catch (error) {
    process.send({ id, error: String(error.stack) });
  }
});
process.on("disconnect", () => process.exit());
process.send({ id: 0 });
