// DynamoDB in virtual time, under the real store: lagging indexes, lost replies, late writes.
import { TABLE_INDEXES } from "../../functions/store/table.ts";

// Made once, since a stack trace costs more than a call.
const NO_ANSWER = new Error("DynamoDB did not answer");
const LOST_RACE = Object.assign(new Error("The condition failed"), {
  name: "ConditionalCheckFailedException",
});

export function createDynamo(world, onWrite) {
  const items = new Map();
  const indexed = new Map();
  const keyOf = ({ pk, sk }) => `${pk.S}|${sk.S}`;
  let downUntil = 0;

  function meetsCondition(expression, item, names, values) {
    const clause = (text) => {
      if (text === "attribute_not_exists(pk)") return item === undefined;
      const [name, value] = text.split(" = ");
      return JSON.stringify(item?.[names?.[name] ?? name]) === JSON.stringify(values[value]);
    };
    return !expression || expression.split(" OR ").some((part) => part.split(" AND ").every(clause));
  }

  function put({ Item, ConditionExpression, ExpressionAttributeNames, ExpressionAttributeValues }, actor) {
    const key = keyOf(Item);
    if (
      !meetsCondition(
        ConditionExpression,
        items.get(key),
        ExpressionAttributeNames,
        ExpressionAttributeValues,
      )
    ) {
      return LOST_RACE;
    }
    items.set(key, Item);
    if (/^(sale|beside)#/.test(Item.pk.S)) onWrite(key, JSON.parse(Item.json.S), actor);
    const updateIndexes = () => indexed.set(key, items.get(key));
    if (world.isFaulty("index lag", 0.3)) world.after(world.between(1, 90_000), updateIndexes);
    else updateIndexes();
    return {};
  }

  function query({ IndexName, ExpressionAttributeValues: values, ScanIndexForward = true, Limit }) {
    const { partitionKey = "pk", sortKey = "sk" } =
      TABLE_INDEXES.find(({ name }) => name === IndexName) ?? {};
    const { ":pk": pk, ":key": key = pk, ":after": after, ":before": before } = values;
    const Items = [...(IndexName ? indexed : items).values()]
      .filter((item) => item[partitionKey]?.S === key.S)
      .filter((item) => !after || (item[sortKey].S >= after.S && item[sortKey].S <= before.S))
      .sort((a, b) => (a[sortKey].S < b[sortKey].S === ScanIndexForward ? -1 : 1));
    return { Items: Items.slice(0, Limit) };
  }

  function apply(input, actor) {
    if (input.Item) return put(input, actor);
    if (input.Key) return { Item: items.get(keyOf(input.Key)) };
    if (!input.RequestItems) return query(input);
    return {
      Responses: { table: input.RequestItems.table.Keys.flatMap((key) => items.get(keyOf(key)) ?? []) },
    };
  }

  return (actor) => ({
    async send({ input }) {
      if (actor.isCutOffFromStore) {
        actor.metFault = true;
        await actor.step(30_000);
        throw NO_ANSWER;
      }
      if (world.isFaulty("outage", 0.003)) downUntil = world.now + world.between(500, 60_000);
      const down = world.now < downUntil || world.isFaulty("store error", 0.01);
      const lost =
        input.Item && world.isFaulty("lost reply", 0.08) && world.pick(["retried", "gone", "late"]);
      const arrivalMs = lost === "late" ? world.between(100, 60_000) : world.between(1, 15);

      // A request that has left is applied, whatever becomes of its sender.
      let result = NO_ANSWER;
      const arrive = () => {
        const applied = apply(input, actor);
        if (!lost || lost === "retried") result = applied;
      };
      if (!down) world.after(arrivalMs, arrive);
      if (!down && lost === "retried") world.after(arrivalMs + world.between(1, 30), arrive);
      await actor.step(lost ? 50 : world.between(16, 30));

      if (!(result instanceof Error)) return result;
      if (result.name === "Error") actor.metFault = true;
      throw result;
    },
  });
}
