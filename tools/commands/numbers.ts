// Readers of flags' values. Commander names the flag in front of their errors.
import { InvalidArgumentError } from "commander";

export function count(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number from 1.");
  return Number(text);
}

/** An empty value means "not given", as it does to the API. */
export function minorUnits(text: string): number | "" {
  if (!/^\d*$/.test(text.trim())) {
    throw new InvalidArgumentError("Give whole minor units, in digits only: 1250 for 12.50.");
  }
  return text.trim() === "" ? "" : Number(text);
}
