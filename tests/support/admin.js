// The admin operations, as the browser console calls them.

export class AdminError extends Error {
  constructor(operation, { code, message, checks }) {
    super(`${operation}: ${message}`);
    Object.assign(this, { code, checks });
  }
}

/** Returns `admin(operation, args)` for the console at `consoleUrl`. */
export function adminAt(consoleUrl) {
  const { origin, hash } = new URL(consoleUrl);
  const token = new URLSearchParams(hash.slice(1)).get("token");

  return async function admin(operation, args = {}) {
    const response = await fetch(`${origin}/api/${operation}`, {
      method: "POST",
      headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
      body: JSON.stringify(args),
    });
    const answer = await response.json();
    if (!response.ok) throw new AdminError(operation, answer);
    return answer;
  };
}
