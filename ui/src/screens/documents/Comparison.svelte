<script lang="ts">
  import { live } from "@/state";
  import { reindented } from "@/text/json";
  import { Diff, Loaded } from "@/widgets";
  import MemberChanges from "./MemberChanges.svelte";

  interface Props {
    url: string;
    from: number;
    to: number;
    titles: [string, string];
  }

  const { url, from, to, titles }: Props = $props();
  const diff = live("diff_snapshots", () => ({ url, from, to }));
</script>

<Loaded from={diff}>
  {#snippet children({ from, to, changes })}
    <MemberChanges {changes} />
    <Diff
      before={reindented(from.body)}
      after={reindented(to.body)}
      {titles}
      risky={changes.some(({ security }) => security)}
    />
  {/snippet}
</Loaded>
