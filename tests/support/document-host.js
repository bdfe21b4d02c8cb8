// An https host on loopback for Client ID Metadata Documents, with a CA of its own.

import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { createServer } from "node:https";
import path from "node:path";
import { promisify } from "node:util";

import { listenOnLoopback } from "./loopback.js";
import { removeFolder, scratchFolder } from "./programs.js";

/** Writes `ca.pem`, and `host.pem` with `host.key` for the name localhost. */
async function issueCertificates(folder) {
  const certificate = (name, options) => {
    const command = `req -x509 -config /dev/null -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc
      -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem ${options}`;
    return promisify(execFile)("openssl", command.split(/\s+/), { cwd: folder });
  };
  await certificate("ca", "-addext basicConstraints=critical,CA:true");
  await certificate("host", "-CA ca.pem -CAkey ca.key -addext subjectAltName=DNS:localhost");
}

export async function startDocumentHost() {
  const folder = await scratchFolder();
  await issueCertificates(folder);
  const [key, cert] = await Promise.all(
    ["host.key", "host.pem"].map((name) => readFile(path.join(folder, name))),
  );

  const responses = new Map();
  const requests = [];
  const listener = await listenOnLoopback(
    createServer({ key, cert }, (request, response) => {
      requests.push(origin + request.url);
      const { status, headers, body } = responses.get(request.url) ?? { status: 404 };
      response.writeHead(status, headers).end(body);
    }),
  );
  const origin = `https://localhost:${listener.port}`;

  /** Serves `body` at `route` from now on, and returns its URL. */
  function serve(route, body, { status = 200, headers } = {}) {
    responses.set(route, {
      status,
      headers: { "content-type": "application/json", ...headers },
      body,
    });
    return origin + route;
  }

  return {
    origin,
    /** The settings with which Anteroom may fetch from this host. */
    env: {
      OAUTH_CIMD_EXTRA_CA: path.join(folder, "ca.pem"),
      OAUTH_CIMD_PRIVATE_HOSTS: "localhost",
    },
    serve,

    /** Serves a native client's document with these members changed, and returns its client id. */
    publish(route, members, response) {
      const document = {
        client_id: origin + route,
        client_name: "Document client",
        redirect_uris: ["http://127.0.0.1/callback"],
        grant_types: ["authorization_code", "refresh_token"],
        response_types: ["code"],
        token_endpoint_auth_method: "none",
        ...members,
      };
      return serve(route, JSON.stringify(document, null, 2), response);
    },

    fetchesOf: (url) => requests.filter((requested) => requested === url).length,

    async stop() {
      await listener.stop();
      await removeFolder(folder);
    },
  };
}
