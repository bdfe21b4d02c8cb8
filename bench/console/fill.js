// Fills a server as its clients would, over HTTP, so that the rows are the ones it really writes.

import { Person } from "../../tests/support/person.js";
import { authorizationRequest, register, signIn } from "../../tests/support/oauth.js";

const WORKERS = 8;
const LOOKALIKES = ["Claude Code", "Cursor", "Visual Studio Code", "MCP Inspector", "Gemini CLI"];
const OWNERS = ["Acme", "Borealis", "Cobalt", "Delta", "Ember", "Fjord", "Granite", "Harbour"];
const PRODUCTS = ["agent", "assistant", "connector", "gateway", "indexer", "notebook", "workflow"];

/** Every third client is a look-alike: five groups of thousands, and many of a few dozen. */
function metadataOf(number) {
  const pick = (words) => words[number % words.length];
  if (number % 6 === 0) return { client_name: pick(LOOKALIKES) };
  if (number % 6 === 3) return { client_name: `Team tool ${number % 3001}` };
  const owner = pick(OWNERS);
  return {
    client_name: `${owner} ${pick(PRODUCTS)} ${number}`,
    redirect_uris: [`https://app-${number}.${owner.toLowerCase()}.test/oauth/callback`],
  };
}

async function addClient(anteroom, number) {
  const metadata = { redirect_uris: ["http://127.0.0.1/callback"], ...metadataOf(number) };
  if (number % 1000 === 1) {
    return anteroom.admin("add_client", { draft: metadata });
  }
  if (number % 1000 === 2) {
    const document = { client_id: `https://app-${number}.test/client.json`, ...metadata };
    await anteroom.admin("save_local_document", { text: JSON.stringify(document) });
    await signIn(anteroom, document);
    return document;
  }
  return register(anteroom, metadata);
}

/** Each registration leaves an event too. One client in 50 signs in, and one in 50 is refused. */
export async function fill(anteroom, clients) {
  let next = 0;
  async function work() {
    while (next < clients) {
      const number = next++;
      const client = await addClient(anteroom, number);
      if (number % 50 === 10) await signIn(anteroom, client);
      if (number % 50 === 20) {
        const redirect_uri = "https://elsewhere.test/callback";
        await new Person().open(authorizationRequest(anteroom, client, { redirect_uri }).url);
      }
      if ((number + 1) % 10_000 === 0) console.error(`${number + 1} clients`);
    }
  }
  await Promise.all(Array.from({ length: WORKERS }, work));
}
