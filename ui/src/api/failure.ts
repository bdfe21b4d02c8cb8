import type { AdminError, Checks, ErrorCode } from "./bindings";

/** The backend's error as a real `Error`. */
export class Failure extends Error implements AdminError {
  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly checks: Checks = [],
  ) {
    super(message);
  }

  static from(thrown: unknown): Failure {
    if (isAdminError(thrown)) return new Failure(thrown.code, thrown.message, thrown.checks);
    return new Failure("internal", thrown instanceof Error ? thrown.message : String(thrown));
  }
}

function isAdminError(value: unknown): value is AdminError {
  return typeof value === "object" && value !== null && "code" in value && "checks" in value;
}
