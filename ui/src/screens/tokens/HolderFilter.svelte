<!-- @component Narrows grants or consents to a search, a user or a client, by the address's parameters. -->
<script lang="ts" module>
  import type { GrantQuery } from "@/api";
  import { live, route } from "@/state";

  export const holder = (): GrantQuery => ({
    user: route.params.user,
    client_id: route.params.client,
    search: route.params.search?.trim() || undefined,
  });
</script>

<script lang="ts">
  import { X } from "@/icons";
  import { Button, Search, Select } from "@/widgets";

  const users = live("list_users");
  const choices = $derived([
    { value: undefined, label: "All users" },
    ...(users.value ?? []).map(({ id }) => ({ value: id, label: id })),
  ]);
</script>

<Search
  label="Search clients, users and scopes"
  bind:value={() => route.params.search ?? "", (search) => route.set({ search: search || null })}
/>
<Select
  aria-label="User"
  {choices}
  bind:value={() => route.params.user, (user) => route.set({ user })}
/>
{#if route.params.client}
  <Button icon={X} title={route.params.client} onclick={() => route.set({ client: null })}>
    One client only
  </Button>
{/if}
