// An application on a TypeScript SDK, as `grade` runs it. Usage: node sdk-client.js sdk1|sdk2 URL

import { Application } from "../mcp/application.js";
import * as sdks from "../mcp/sdks.js";

const [name, url] = process.argv.slice(2);
const cleanUps = [];
const app = new Application({ after: (cleanUp) => cleanUps.push(cleanUp) }, sdks[name], url);
try {
  await app.connect();
  for (let calls = 0; calls < 3; calls++) await app.call("whoami");
  await app.call("add_note", { text: "a note" });
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
}
