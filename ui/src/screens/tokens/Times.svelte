<!-- @component The claims that are times, as people read them. -->
<script lang="ts">
  import type { JsonValue } from "@/api";
  import { exact } from "@/text/time";
  import { Fact, Facts, Time } from "@/widgets";

  const NAMES = { auth_time: "Signed in", iat: "Issued", nbf: "Valid from", exp: "Expires" };

  const { claims }: { claims: JsonValue } = $props();
  const times = $derived(
    Object.entries(NAMES).flatMap(([claim, name]) => {
      const seconds = (claims as Record<string, unknown>)[claim];
      const date = new Date(typeof seconds === "number" ? seconds * 1000 : NaN);
      return Number.isNaN(date.getTime())
        ? []
        : [{ name: `${name} (${claim})`, at: date.toISOString() }];
    }),
  );
</script>

{#if times.length}
  <Facts>
    {#each times as { name, at } (name)}
      <Fact {name}><span>{exact(at)}, <Time muted {at} /></span></Fact>
    {/each}
  </Facts>
{/if}
