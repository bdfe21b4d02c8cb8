import { start } from "anteroom-oauth";

console.log((await start()).issuer);
if (process.argv[2] === "hang") setInterval(() => {}, 1000);
