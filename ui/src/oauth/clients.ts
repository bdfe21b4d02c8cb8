import { live } from "@/state";

/** The clients that match what has been typed so far, with those used last at the top. */
export function matchingClients(typed: () => string) {
  const clients = live("list_clients", () => ({
    query: {
      search: typed().trim() || undefined,
      sort: "last_used" as const,
      descending: true,
      limit: 8,
    },
  }));

  return {
    get suggestions() {
      return clients.value?.rows.map(({ client_id, client_name }) => ({
        value: client_id,
        label: client_name ?? client_id,
      }));
    },
    get exact() {
      return clients.value?.rows.find(({ client_id }) => client_id === typed().trim());
    },
  };
}
