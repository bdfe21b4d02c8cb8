import type { Status } from "@/api";

/** The issuer may have a path or a final slash, but every route also answers at its origin. */
export const routeUrl = ({ issuer }: Status, path: string) => new URL(path, issuer).href;
