/** Where the console is, kept in the address: `#/screen/view?name=value`. */

type Params = Record<string, string | number | null | undefined>;

let hash = $state(location.hash);
addEventListener("hashchange", () => (hash = location.hash));

const place = $derived.by(() => {
  const [path = "", query = ""] = hash.replace(/^#\/?/, "").split("?");
  return { path, params: Object.fromEntries(new URLSearchParams(query)) };
});

export function href(path: string, params: Params = {}): string {
  const given = Object.entries(params).flatMap(([name, value]) =>
    value === null || value === undefined ? [] : [`${name}=${encodeURIComponent(value)}`],
  );
  return given.length ? `#/${path}?${given.join("&")}` : `#/${path}`;
}

export const route = {
  get path(): string {
    return place.path;
  },

  get params(): Partial<Record<string, string>> {
    return place.params;
  },

  go(target: string) {
    location.hash = hash = target;
  },

  /** Changes parameters without adding to the history. `null` removes one. */
  set(params: Params) {
    hash = href(place.path, { ...place.params, ...params });
    try {
      history.replaceState(null, "", hash);
    } catch {
      // WebKit limits how often, which a held arrow key exceeds. The address may lag behind.
    }
  },
};
