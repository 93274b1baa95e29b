export { NetpgRefunds } from "./netpg-refunds.ts";
export type { Settings as NetpgRefundsProps } from "./props.ts";
