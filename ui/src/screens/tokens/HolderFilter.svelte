<!-- @component Narrows grants or consents to one user or client, by the address's parameters. -->
<script lang="ts" module>
  import type { GrantQuery } from "@/api";
  import { live, route } from "@/state";

  export const holder = (): GrantQuery => ({
    user: route.params.user,
    client_id: route.params.client,
  });
</script>

<script lang="ts">
  import { X } from "@/icons";
  import { Button, Select } from "@/widgets";

  const users = live("list_users");
  const choices = $derived([
    { value: undefined, label: "All users" },
    ...(users.value ?? []).map(({ id }) => ({ value: id, label: id })),
  ]);
</script>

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
