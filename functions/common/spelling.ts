/** NetPG may read `005006` and `5006` as one sale, so every check compares sales by this key. */
export function saleKey(crossReference: string): string {
  return crossReference.toLowerCase().replace(/^0+(?=.)/, "");
}
