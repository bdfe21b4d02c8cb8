import { start } from "anteroom-oauth";

const server = await start({ settings: { OAUTH_ACCESS_TOKEN_TTL: "1m" } });
export const token: string = await server.token({ scope: ["mcp:read"], flaw: "expired" });
export const issuer: string = (await server.admin("status")).issuer;

// @ts-expect-error There is no such setting.
await start({ settings: { OAUTH_TTL: "1m" } });
// @ts-expect-error There is no such flaw.
await server.token({ flaw: "stale" });
// @ts-expect-error The operation needs an id.
await server.admin("remove_user");
