// Another party that signs JWTs, whose keys Anteroom discovers.

import { exportJWK, generateKeyPair, SignJWT } from "jose";

/** Trusts a new issuer for `purpose`. Returns a function that signs claims in its name. */
export async function trustIssuer({ anteroom, host }, purpose, ...flags) {
  const { privateKey, publicKey } = await generateKeyPair("RS256");
  const issuer = `${host.origin}/${purpose}`;
  const keys = JSON.stringify({ keys: [await exportJWK(publicKey)] });
  const jwks_uri = host.serve(`/${purpose}/keys`, keys);
  host.serve(`/${purpose}/.well-known/openid-configuration`, JSON.stringify({ issuer, jwks_uri }));
  await anteroom.cli("issuer", "add", issuer, "--for", purpose, ...flags);

  return (claims) =>
    new SignJWT({ jti: crypto.randomUUID(), ...claims })
      .setProtectedHeader({ alg: "RS256" })
      .setIssuer(issuer)
      .setIssuedAt()
      .setExpirationTime("5m")
      .sign(privateKey);
}
