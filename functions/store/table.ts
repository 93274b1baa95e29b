// The table's one definition. The stack, the local runtime and the store all read it.
import { INDEXES, type Index } from "../refunds/ledger/indexes.ts";

export interface IndexDefinition {
  name: Index;
  partitionKey: string;
  sortKey: string;
  attributes: string[];
}

export const TABLE_KEYS = { partitionKey: "pk", sortKey: "sk" };

export function indexDefinition(name: Index): IndexDefinition {
  // The listing indexes all sort by creation, and share that attribute to keep items small.
  const sortKey = name.endsWith("Due") ? `${name}At` : "created";
  // Only byTime holds the status, for daily totals, so saving an outcome need not rewrite the other indexes.
  const attributes = name === "byTime" ? ["id", "client", "status", "amount"] : ["id", "client"];
  return { name, partitionKey: name, sortKey, attributes };
}

export const TABLE_INDEXES: IndexDefinition[] = INDEXES.map(indexDefinition);
