import { isTauri } from "@tauri-apps/api/core";
import type { Operations } from "./bindings";
import { browserHost } from "./browser";
import { windowHost } from "./window";

export type * from "./bindings";
export type { Background, Theme } from "./host";
export { Failure } from "./failure";

export type Operation = keyof Operations;
export type Args<O extends Operation> = Operations[O]["args"];
export type Result<O extends Operation> = Operations[O]["result"];

export const host = isTauri() ? windowHost : browserHost();

export function call<O extends Operation>(operation: O, args: Args<O>): Promise<Result<O>> {
  return host.call(operation, args) as Promise<Result<O>>;
}
